// From keywords to the library's options. The library lists and checks them, so none is named here but
// those that the web takes in a way of its own.

import { RastrumError, call } from "./engine.js";

/** @typedef {{ name: string, group: string, form: string, placeholder: string, choices: string[], help: string }} Key */

/** The options that are arrays of a frame here, and files elsewhere. */
export const LAYERS = /** @type {const} */ ({
  depth: Float32Array,
  ids: Int32Array,
  objectIds: Int32Array,
  normals: Float32Array,
  mask: Float32Array,
});

/** @type {Map<string, Key> | undefined} */
let table;

/** Every option, by the name of its flag. */
export function keys() {
  table ??= new Map(call({ keys: {} }).json.map((/** @type {Key} */ key) => [key.name, key]));
  return table;
}

/** @param {string} keyword In camel case, or with `_` or `-`. */
export function flagOf(keyword) {
  return keyword.replaceAll("_", "-").replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** @param {string} flag */
export function keywordOf(flag) {
  return flag.replace(/[-_](.)/g, (_, letter) => letter.toUpperCase());
}

/**
 * The function that takes an option, or `null` if it is about files, which the web has none of.
 *
 * @param {Key} key
 * @returns {"load" | "render" | null}
 */
export function takerOf({ name, group, form }) {
  if (group === "Reading" || name === "variant") return "load";
  if (keywordOf(name) in LAYERS || name === "environment") return "render";
  return form === "Path" || name === "format" || group === "Tolerance" ? null : "render";
}

/**
 * The options by their flags' names. `null` and `undefined` are as good as absent.
 *
 * @param {object} keywords
 * @param {"load" | "render"} taker
 * @returns {Record<string, unknown>}
 */
export function optionsOf(keywords, taker) {
  if (typeof keywords !== "object" || !keywords || Array.isArray(keywords)) {
    throw new RastrumError("the options must be an object");
  }
  /** @type {Record<string, unknown>} */
  const options = {};
  for (const [keyword, value] of Object.entries(keywords)) {
    if (value === undefined || value === null) continue;
    const name = flagOf(keyword);
    const key = keys().get(name);
    const right = key ? takerOf(key) : taker;
    if (right !== taker) {
      throw new RastrumError(
        `\`${keyword}\` ${right ? `is an option of ${right}()` : "is about files; see encode()"}`,
      );
    }
    options[name] = name === "environment" ? value : plain(keyword, value);
  }
  return options;
}

/**
 * A value that JSON can hold. NaN becomes a word, which the library then refuses by name.
 *
 * @param {string} keyword
 * @param {unknown} value
 * @param {number} [depth]
 * @returns {unknown}
 */
function plain(keyword, value, depth = 0) {
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "string" || typeof value === "boolean") return value;
  if ((Array.isArray(value) || ArrayBuffer.isView(value)) && depth < 3) {
    return Array.from(/** @type {unknown[]} */ (value), (item) => plain(keyword, item, depth + 1));
  }
  throw new RastrumError(`\`${keyword}\`: it takes a number, a string, a boolean or an array of those`);
}
