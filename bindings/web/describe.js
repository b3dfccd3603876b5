// Writes dist/package.json, and dist/options.d.ts from the options that the built module lists.

import { readFileSync, writeFileSync } from "node:fs";

import { init } from "./dist/engine.js";
import { LAYERS, keys, keywordOf, takerOf } from "./dist/keywords.js";

/** @import { Key } from "./dist/keywords.js" */

/** @param {Key} key */
function typeOf({ name, form, placeholder, choices }) {
  if (name === "environment") return '"studio" | import("./model.js").Environment';
  if (form === "Switch" || keywordOf(name) in LAYERS) return "boolean";
  if (choices.length > 0) return choices.map((word) => (/^\d+$/.test(word) ? word : `"${word}"`)).join(" | ");
  if (name === "view") return "string | readonly string[]";
  if (["COLOUR", "NAME", "DIR"].includes(placeholder)) return "string";
  if (form === "Repeated") return "string | ArrayLike<number> | readonly ArrayLike<number>[]";
  if (placeholder.endsWith("|INDEX")) return "number | string";
  if (placeholder === "N|all") return 'number | "all"';
  if (placeholder === "WxH" || placeholder.startsWith("S|")) return "number | string | ArrayLike<number>";
  return /,|NUMBERS/.test(placeholder) ? "string | ArrayLike<number>" : "number";
}

/**
 * @param {string} name
 * @param {"load" | "render"} taker
 */
function declare(name, taker) {
  const member = (/** @type {Key} */ key) => {
    const keyword = keywordOf(key.name);
    const help = keyword in LAYERS ? `Adds \`${keyword}\` to the frame` : key.help;
    return `  /** ${help} */\n  ${keyword}?: ${typeOf(key)};\n`;
  };
  const members = [...keys().values()].filter((key) => takerOf(key) === taker).map(member);
  return `export interface ${name} {\n${members.join("")}}\n`;
}

await init();
writeFileSync(
  "dist/options.d.ts",
  `${declare("ReadingOptions", "load")}\n${declare("RenderOptions", "render")}`,
);

const manifest = readFileSync("../../Cargo.toml", "utf8");
const field = (/** @type {string} */ name) => manifest.match(new RegExp(`^${name} = "(.*)"`, "m"))?.[1];
const description = {
  name: "rastrum",
  version: field("version"),
  description: field("description"),
  license: field("license"),
  type: "module",
  exports: { ".": { types: "./rastrum.d.ts", default: "./rastrum.js" }, "./rastrum.wasm": "./rastrum.wasm" },
  types: "rastrum.d.ts",
  files: ["/*.js", "/*.d.ts", "/rastrum.wasm", "/LICENSE-*"],
  sideEffects: false,
  engines: { node: ">=20.16" },
};
writeFileSync("dist/package.json", `${JSON.stringify(description, null, 2)}\n`);
