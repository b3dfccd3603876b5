// The package as a user gets it: packed, and installed outside the checkout.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { DIST, PROJECT, asset, rastrum, scratch } from "./support.js";

const run = (program, ...words) => execFileSync(program, words, { cwd: scratch, encoding: "utf8" }).trim();
writeFileSync(join(scratch, "package.json"), '{ "type": "module" }');
run("npm", "install", "--offline", "--no-audit", "--no-fund", run("npm", "pack", "--silent", DIST));
writeFileSync(join(scratch, "entry.js"), 'export * from "rastrum";');
const { RastrumError, encode, frames, init, load, loadEnvironment, pick, render, trace } = await import(
  pathToFileURL(join(scratch, "entry.js"))
);

const TRIANGLE = new TextEncoder().encode("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
const refuses = (work, message) => assert.throws(work, { name: "RastrumError", message });
const house = () => load(asset("house.obj"), { files: { "house.mtl": asset("house.mtl") } });

test("init comes first, and can be tried again", async () => {
  refuses(() => load(TRIANGLE), /init\(\)/);
  await assert.rejects(init(join(scratch, "absent.wasm")), RastrumError);
  await Promise.all([init(), init()]);
  assert.equal(load(TRIANGLE).triangles, 1);
});

test("a known picture has the known pixels and arrays", () => {
  const camera = {
    size: 4,
    aa: 1,
    projection: "orthographic",
    window: [0, 1, 0, 1],
    eye: [0, 0, 2],
    target: [0, 0, 0],
  };
  const layers = { depth: true, ids: true, normals: true, mask: true, objectIds: false };
  const frame = render(load(TRIANGLE), { ...camera, ...layers, color: "ff0000", shading: "unlit" });
  const [corner, outside] = [12, 3];
  assert.deepEqual([...frame.pixels.subarray(4 * corner, 4 * corner + 4)], [255, 0, 0, 255]);
  assert.deepEqual([frame.depth[corner], frame.ids[corner], frame.mask[corner]], [2, 0, 1]);
  assert.deepEqual([frame.depth[outside], frame.ids[outside], frame.mask[outside]], [0, -1, 0]);
  assert.deepEqual([frame.normals[3 * corner + 2], frame.objectIds, frame.camera.width], [1, undefined, 4]);
});

test("keywords in any spelling give the command's file", () => {
  const flags = ["--size", "90x60", "--view", "iso", "--edges", "--line-width", "2", "--light", "1,2,3,0"];
  const expected = rastrum("render", "house.obj", "-o", "-", ...flags);
  const common = { view: "iso", edges: true, zoom: undefined, light: [new Float32Array([1, 2, 3, 0])] };
  for (const options of [
    { size: "90x60", lineWidth: 2 },
    { size: [90, 60], line_width: "2" },
  ]) {
    assert.deepEqual(Buffer.from(encode(render(house(), { ...common, ...options }))), expected);
  }
});

test("frames, picks and traces are the command's", () => {
  const [model, options] = [house(), { size: 50, rotate: [0, 20, 0] }];
  const flags = ["house.obj", "--size", "50", "--rotate", "0,20,0"];
  const [, top] = frames(model, { ...options, view: ["front", "top"] });
  assert.deepEqual(Buffer.from(encode(top)), rastrum("render", ...flags, "--view", "top", "-o", "-"));
  const hit = JSON.parse(rastrum("pick", ...flags, "--pixel", "25,25", "--json"));
  assert.deepEqual({ ...pick(model, [25, 25], options), notes: [] }, hit);
  assert.equal(pick(model, [0, 0], options), null);
  const traced = JSON.parse(rastrum("trace", ...flags, "--point", "1,2,3", "--json"));
  assert.deepEqual(trace(model, [1, 2, 3], options), traced);
});

test("archives, side files and environments come from memory", () => {
  const archive = readFileSync(join(PROJECT, "tests/import/cases/zip-inside-zip/model.zip"));
  assert.deepEqual([load(archive).format, load(archive).warnings], ["obj", []]);
  assert.match(load(asset("house.obj"), { name: "a/house.obj" }).warnings[0], /^a\/house.obj:2: .*house.mtl/);
  const files = new Map([["a/house.mtl", asset("house.mtl")]]);
  assert.deepEqual(load(asset("house.obj"), { name: "a/house.obj", files, strict: true }).warnings, []);

  const green = Buffer.from(
    "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n\0\x80\0\x81\0\x80\0\x81",
    "latin1",
  );
  const { pixels } = render(load(TRIANGLE), {
    size: 9,
    zoom: 50,
    target: [0.2, 0.2, 0],
    environment: loadEnvironment(green),
  });
  assert.ok(pixels[0] === 0 && pixels[1] > 150, `${pixels.subarray(0, 4)} is not green`);
});

test("what is wrong is named", () => {
  const model = load(TRIANGLE);
  const damaged = new TextEncoder().encode("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 9\n");
  assert.throws(() => load(damaged, { name: "a.obj", strict: true }), { path: "a.obj", line: 5 });
  refuses(() => load("a.obj"), /Uint8Array/);
  refuses(() => load(TRIANGLE, { size: 4 }), /`size` is an option of render/);
  refuses(() => render(model, { strict: true }), /`strict` is an option of load/);
  refuses(() => render(model, { output: "a.png" }), /`output` is about files/);
  refuses(() => render(model, { zom: 2 }), /nearest known key here is `zoom`/);
  refuses(() => render(model, { zoom: NaN }), /`zoom`: `NaN` is not a finite number/);
  refuses(() => render(model, { depth: "d.npy" }), /true or false/);
  refuses(() => render(model, { turntable: 3 }), /3 pictures; use frames/);
  refuses(() => render(model, { environment: "sky.hdr" }), /loadEnvironment/);
  refuses(() => pick(model, [1.5, 2]), /whole numbers/);
  refuses(() => trace(model, [1, 2]), /three or four/);
  assert.match(render(model, { size: 8, pointSize: 2 }).warnings[0], /point-size has no effect/);
  model.free();
  refuses(() => render(model), /not freed/);
});

test("models outlive a request that brings the module down", () => {
  const model = house();
  const before = render(model, { size: 40 }).pixels;
  refuses(() => load(new Uint8Array(2 ** 31)), /memory/);
  assert.deepEqual(render(model, { size: 40 }).pixels, before);
});

test("the manual's examples run, and have the right types", () => {
  const manual = readFileSync(join(PROJECT, "docs/web.md"), "utf8");
  const [example] = [...manual.matchAll(/```js\n(.*?)```/gs)].map((match) => match[1]);
  for (const name of ["house.obj", "house.mtl"]) writeFileSync(join(scratch, name), asset(name));
  writeFileSync(join(scratch, "example.js"), example);
  run(process.execPath, "example.js");
  assert.equal(readFileSync(join(scratch, "house.png")).subarray(1, 4).toString(), "PNG");

  const wrong = '// @ts-expect-error\nrender(model, { look: "sepia" });\n';
  writeFileSync(join(scratch, "example.ts"), example + wrong);
  const tools = join(PROJECT, "bindings/web/node_modules");
  const flags = ["--strict", "--noEmit", "--module", "nodenext", "--types", "node", "--typeRoots"];
  run(join(tools, ".bin/tsc"), ...flags, join(tools, "@types"), "example.ts");
});
