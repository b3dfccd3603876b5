// The explorer in headless Chromium, against the command.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { once } from "node:events";
import { copyFile, readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { dirname, extname, join } from "node:path";
import { after, afterEach, beforeEach, test } from "node:test";
import { chromium } from "playwright-core";

import { encode, init } from "../dist/rastrum.js";
import { ASSETS, BINARY, DIST, asset, scratch, sheet } from "./support.js";

const SPACES = ["model", "world", "view", "clip", "ndc", "window"];
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

const server = createServer(async ({ url }, response) => {
  const content = await readFile(join(DIST, url)).catch(() => null);
  response.writeHead(content ? 200 : 404, {
    "content-type": TYPES[extname(url)] ?? "application/octet-stream",
  });
  response.end(content);
});
await Promise.all([once(server.listen(0, "127.0.0.1"), "listening"), init()]);
const origin = `http://127.0.0.1:${server.address().port}`;
const browser = await chromium.launch({ executablePath: execSync("command -v chromium").toString().trim() });
after(() => Promise.all([browser.close(), server.close()]));

let page, faults;
beforeEach(async () => {
  [page, faults] = [await browser.newPage({ viewport: { width: 1440, height: 900 } }), []];
  page.setDefaultTimeout(120_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.context().on("request", (request) => request.url().includes(origin) || faults.push(request.url()));
  await page.goto(`${origin}/index.html`);
  await settled();
});
afterEach(async () => {
  await page.context().close();
  assert.deepEqual(faults, []);
});

const settled = () => page.waitForSelector("body[aria-busy=false]");
const textOf = (selector) => page.locator(selector).textContent();

async function set(controls) {
  for (const [id, value] of Object.entries(controls)) {
    if (typeof value === "string") await page.locator(`#${id}`).selectOption(value);
    else await page.locator(`#${id}`).fill(String(value));
  }
  await settled();
}

async function drop(files) {
  const contents = Object.entries(files).map(([name, bytes]) => [
    name,
    Buffer.from(bytes).toString("base64"),
  ]);
  await page.evaluate((contents) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of contents)
      dataTransfer.items.add(new File([Uint8Array.fromBase64(text)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, contents);
  await settled();
}

async function pixelsOf(selector) {
  const { width, height, text } = await page.locator(selector).evaluate((canvas) => {
    const { width, height, data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return { width, height, text: new Uint8Array(data.buffer).toBase64() };
  });
  return { width, height, pixels: Buffer.from(text, "base64") };
}

/** The number of a canvas's pixels that pass a test of their red, green and blue. */
async function count(selector, isWanted) {
  const { pixels } = await pixelsOf(selector);
  return pixels.filter((red, k) => k % 4 === 0 && isWanted(red, pixels[k + 1], pixels[k + 2])).length;
}

/** Runs a command as the page shows it. */
async function runShown(id, more, cwd = ASSETS) {
  const env = { PATH: dirname(BINARY) };
  return execSync(`${await textOf(id)} ${more}`, { cwd, env, stdio: "pipe" });
}

async function assertPictureIsTheCommands(cwd) {
  const shown = Buffer.from(encode(await pixelsOf("#picture")));
  assert.ok(shown.equals(await runShown("#render-command", "-o -", cwd)), await textOf("#render-command"));
}

async function assertNumbersAreTheCommands() {
  const trace = JSON.parse(await runShown("#trace-command", "--json"));
  const assertClose = (texts, numbers, digits) => {
    assert.equal(texts.length, numbers.length);
    numbers.forEach((number, k) =>
      assert.ok(Math.abs(texts[k] - number) <= Math.abs(number) * 10 ** (1 - digits) + 1e-12),
    );
  };
  for (const space of SPACES)
    assertClose((await textOf(`#${space} .coordinates`)).split(","), trace[space], 6);
  const cells = await page.locator(".step td").allTextContents();
  assertClose(cells, Object.values(trace.matrices).flat(2), 4);
  return trace;
}

test("every control gives the command's pixels and numbers", async () => {
  await assertPictureIsTheCommands();
  const steps = [
    {
      "rotate-y": 40,
      "translate-x": 0.5,
      "scale-z": -1,
      azimuth: 70,
      "distance-number": 7.25,
      "field-of-view": 55,
    },
    { projection: "off-centre", "shift-right": -0.3, near: 6.5, far: 8 },
    { projection: "orthographic", convention: "d3d", left: 100, height: 300, "most-depth": 0.5 },
    { projection: "oblique", "depth-angle": 30, up: "z", cull: "back", image: "480x640", "target-x": 0.2 },
  ];
  for (const controls of steps) {
    const before = await textOf("#render-command");
    await set(controls);
    assert.notEqual(await textOf("#render-command"), before);
    await assertPictureIsTheCommands();
    await assertNumbersAreTheCommands();
  }
});

test("a click picks the command's point, and marks it in all six panels", async () => {
  const markers = () =>
    Promise.all(SPACES.map((space) => count(`#${space} canvas`, (...rgb) => `${rgb}` === "255,196,0")));
  const { width, height } = await page.locator("#picture").boundingBox();
  await page.locator("#picture").click({ position: { x: 2, y: 2 } });
  await settled();
  assert.deepEqual(await markers(), [0, 0, 0, 0, 0, 0]);

  await page.locator("#picture").click({ position: { x: width * 0.4, y: height * 0.6 } });
  await settled();
  assert.ok((await markers()).every((pixels) => pixels > 20));
  const trace = await assertNumbersAreTheCommands();
  const pixel = trace.pixel.map(Math.floor);
  assert.ok(Math.abs(pixel[0] - 256) <= 2 && Math.abs(pixel[1] - 288) <= 2, `the pixel is ${pixel}`);
  const command = (await textOf("#render-command")).replace("rastrum render", `${BINARY} pick`);
  const hit = JSON.parse(execSync(`${command} --pixel ${pixel} --json`, { cwd: ASSETS }));
  hit.model.forEach((at, k) => assert.ok(Math.abs(at - trace.model[k]) < 1e-5));

  await set({ show: "depth" });
  const level = (await pixelsOf("#picture")).pixels[4 * (pixel[1] * 640 + pixel[0])];
  assert.ok(Math.abs(level - 255 * trace.window[2]) <= 1, `the depth buffer shows ${level}`);
});

test("what clipping removes is red in all six panels", async () => {
  await drop({ "grey.obj": asset("house.obj") });
  const isGhost = (red, green, blue) => red > 240 && green < red - 40 && green > blue && blue > 120;
  const ghosts = () => Promise.all(SPACES.map((space) => count(`#${space} canvas`, isGhost)));
  const before = await ghosts();
  await set({ far: 6 });
  (await ghosts()).forEach((pixels, k) =>
    assert.ok(pixels > before[k] + 30, `${SPACES[k]}: ${before[k]}, ${pixels}`),
  );
});

test("dropped files are drawn and saved, and their names stay text", async () => {
  const name = "<img src=x onerror=alert(1)> it's $HOME.obj";
  await drop({ [name]: asset("house.obj") });
  assert.equal(await textOf("#status"), `${name}: 96 triangles`);
  assert.match(await textOf("#remarks"), /house.mtl/);
  await drop({ "house.mtl": asset("house.mtl") });
  assert.deepEqual([await textOf("#remarks"), await page.locator("img").count()], ["", 0]);
  await copyFile(join(ASSETS, "house.mtl"), join(scratch, "house.mtl"));
  await copyFile(join(ASSETS, "house.obj"), join(scratch, name));
  await assertPictureIsTheCommands(scratch);

  const [download] = await Promise.all([page.waitForEvent("download"), page.locator("#save").click()]);
  assert.deepEqual(await readFile(await download.path()), await runShown("#render-command", "-o -", scratch));
});

test("a lesson's text goes once it is untrue, and Reset brings the point back", async () => {
  const press = (name) => page.getByRole("button", { name }).click().then(settled);
  const first = await textOf("#trace-command");
  await press("Orthographic");
  assert.ok(await page.locator("#lesson").isVisible());
  await set({ projection: "perspective", "point-z-number": 20 });
  assert.ok(await page.locator("#lesson").isHidden());
  await press("Reset");
  assert.equal(await textOf("#trace-command"), first);

  await press("Depth precision");
  const [download] = await Promise.all([page.waitForEvent("download"), press("Save PNG")]);
  assert.equal(download.suggestedFilename(), "house-depth.png");
});

test("a bad file or camera gets its message, and the page goes on", async () => {
  await drop({ "<b>cut.glb": asset("still-life.glb").subarray(0, 5000) });
  assert.match(await textOf("#error"), /^<b>cut.glb: .*truncated/);
  await set({ near: 9, far: 3 });
  assert.match(await textOf("#error"), /near \(9\) must be less than far \(3\)/);
  await set({ near: 1, far: 9, "scale-y": 0 });
  assert.ok(await page.locator("#error").isHidden());
  await assertPictureIsTheCommands();
});

test("a large model is simplified in the panels alone", async () => {
  const path = join(scratch, "sheet.stl");
  await writeFile(path, sheet(500));
  await page.locator("#open").setInputFiles(path);
  await settled();
  await set({ azimuth: 100, elevation: 40 });
  assert.match(await textOf("#remarks"), /simplified/);
  await assertPictureIsTheCommands(scratch);
});

test("it works by keyboard, and at a phone's width", async () => {
  await page.setViewportSize({ width: 340, height: 700 });
  await page.locator("#picture").focus();
  for (const key of ["ArrowRight", "ArrowUp", "+", "Enter"]) await page.keyboard.press(key);
  await settled();
  const values = ["azimuth", "elevation", "field-of-view"].map((id) => page.locator(`#${id}`).inputValue());
  assert.deepEqual(await Promise.all(values), ["40", "27", "35"]);
  await page.keyboard.press("Shift+ArrowLeft");
  await settled();
  assert.match(await textOf("#whereabouts"), /pixel 313, 240/);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
  await assertPictureIsTheCommands();
});
