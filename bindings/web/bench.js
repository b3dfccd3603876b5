// Times frames of the web package under Node, against one native thread at SSE4.2.
// Usage: node bindings/web/bench.js BINARY MODEL...   (after bindings/web/build)

import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";

import { init, load, render } from "./dist/rastrum.js";

const [REPEATS, SIZE] = [15, "1920x1080"];
const [binary, ...paths] = process.argv.slice(2);

/** @param {() => unknown} work */
function medianMilliseconds(work) {
  const times = Array.from({ length: 2 * REPEATS }, () => {
    const start = performance.now();
    work();
    return performance.now() - start;
  });
  // The first half gives the optimizing compiler its time.
  return times.slice(REPEATS).sort((a, b) => a - b)[REPEATS >> 1];
}

await init();
console.log("| Model | Look | Native, ms | Web, ms | Ratio |\n|---|---|---|---|---|");
for (const path of paths) {
  const sideFiles = readdirSync(dirname(path)).filter((name) => /\.(mtl|png|jpg)$/.test(name));
  const files = new Map(sideFiles.map((name) => [name, readFileSync(join(dirname(path), name))]));
  const model = load(readFileSync(path), { files });
  for (const look of /** @type {const} */ (["classic", "photo"])) {
    const flags = `--size ${SIZE} --look ${look} --threads 1 --repeat ${REPEATS} --json -o /dev/null`.split(
      " ",
    );
    const env = { RASTRUM_SIMD: "sse4.2" };
    const native = JSON.parse(
      execFileSync(binary, ["render", path, ...flags], { env, encoding: "utf8" }),
    ).frame_ms;
    const web = medianMilliseconds(() => render(model, { size: SIZE, look }));
    console.log(
      `| ${basename(path)} | ${look} | ${native.toFixed(1)} | ${web.toFixed(1)} | ${(web / native).toFixed(2)} |`,
    );
  }
  model.free();
}
