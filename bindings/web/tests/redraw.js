// Draws a native batch again from its records, for `.ci/check_target.py` to compare.
// Usage: node redraw.js NATIVE_FOLDER OUT_FOLDER OPTIONS_AS_JSON

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

import { RastrumError, encode, frames, init, load, loadEnvironment } from "../dist/rastrum.js";

const [native, outDir, json] = process.argv.slice(2);
const { format = "png", "obj-reader": objReader, ...options } = JSON.parse(json);
const layers = ["depth", "ids", "object-ids", "normals", "mask"].filter((layer) => layer in options);

await init();
delete options.cameras;
delete options.animate;
for (const layer of layers) options[layer] = true;
options.environment &&= loadEnvironment(readFileSync(options.environment));

for (const line of readFileSync(join(native, "records-1-of-1.jsonl"), "utf8").trim().split("\n")) {
  const record = JSON.parse(line);
  const paths = record.files.map(({ path }) => resolve(dirname(record.input), path));
  const files = new Map(paths.map((path) => [path, readFileSync(path)]));
  const names = record.outputs.map(({ path }) => join(outDir, path));
  const write = (bytes, name = names.shift() ?? join(outDir, `${record.name}.extra`)) => {
    mkdirSync(dirname(name), { recursive: true });
    writeFileSync(name, bytes);
  };
  try {
    const model = load(readFileSync(record.input), { name: resolve(record.input), files, objReader });
    for (const frame of frames(model, options)) {
      write(encode(frame, format));
      for (const layer of layers) write(frame[layer.replace("-i", "I")]);
    }
    model.free();
  } catch (error) {
    if (!(error instanceof RastrumError)) throw error;
    if (record.status === "ok") console.error(error.message);
  }
}
