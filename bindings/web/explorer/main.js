// The explorer: it ties the controls, the picture and the panels to one `Setup`.

import { ask } from "./ask.js";
import { command, pictureName, showCommand } from "./command.js";
import { addControls } from "./controls.js";
import { depthPicture } from "./depth.js";
import { byId, make, paint, say } from "./dom.js";
import { acceptDrops, byName, fetchSample } from "./files.js";
import { addGestures } from "./gestures.js";
import { LESSONS } from "./lessons.js";
import { snap } from "./numbers.js";
import { Panels } from "./panels.js";
import { Setup } from "./setup.js";

/** @import { Trace } from "../rastrum.js" */
/** @import { Files } from "./files.js" */
/** @import { Tasks } from "./worker.js" */

/** A picture that takes more milliseconds is only drafted, until the controls have rested as long. */
const SLOW = 150;

const text = (/** @type {string} */ id) => byId(id, HTMLElement);
const [canvas, closeUp] = [byId("picture", HTMLCanvasElement), byId("close-up", HTMLInputElement)];
const [show, sample] = [byId("show", HTMLSelectElement), byId("sample", HTMLSelectElement)];
const [form, opener] = [byId("controls", HTMLFormElement), byId("open", HTMLInputElement)];
const panels = new Panels(text("panels"), () => changed(false));

/** @type {Awaited<ReturnType<Tasks["open"]>>} */
let model;
/** @type {Setup} */
let setup;
let lesson = LESSONS[0];
let refreshControls = () => {};
/** The pixel that the point is in. */
let marked = [0, 0];
let [isDrawing, isOutdated, running] = [false, false, 0];
/** The last picture: what it was of, how long it took, and what there was to say. */
let drawn = { of: "", milliseconds: 0, remarks: /** @type {string[]} */ ([]) };

/**
 * Runs something that asks the worker, and shows its error if it has one.
 *
 * @param {() => Promise<unknown>} work
 */
async function attempt(work) {
  document.body.ariaBusy = String(++running > 0);
  await work().catch((/** @type {Error} */ error) => showError(error.message));
  document.body.ariaBusy = String(--running > 0);
}

/** @param {string} message Empty if all is well. */
function showError(message) {
  say(text("error"), message);
  text("error").hidden = !message;
}

/** Brings the page up to date. Changes that come while the worker is busy are drawn together. */
function changed(byUser = true) {
  if (!setup) return;
  if (byUser) {
    showError("");
    refreshControls();
    // It keeps its room, or a slider below it would jump while it is dragged.
    text("lesson").style.visibility = lesson.holds?.(setup) === false ? "hidden" : "";
    const [left, top, width, height] = setup.viewport.map(
      (pixels, k) => `${(100 * pixels) / setup.size[k % 2]}%`,
    );
    Object.assign(text("viewport").style, { left, top, width, height });
    text("viewport").hidden = !setup.stages().viewport;
    const traced = { point: setup.point ?? [0, 0, 0], ...setup.stages() };
    showCommand(text("render-command"), command("render", model.name, setup.options()));
    showCommand(text("trace-command"), command("trace", model.name, traced));
  }
  isOutdated = true;
  if (isDrawing) return;
  isDrawing = true;
  attempt(async () => {
    while (isOutdated) {
      isOutdated = false;
      const failure = await draw().catch((/** @type {Error} */ error) => error);
      document.body.classList.toggle("stale", Boolean(failure));
      if (failure && !isOutdated) showError(failure.message);
    }
    isDrawing = false;
  });
}

async function draw() {
  const [options, { point, depthRange }, kind] = [setup.options(), setup, show.value];
  const of = JSON.stringify([options, kind]);
  const wantsDraft = of !== drawn.of && drawn.milliseconds > SLOW && kind === "color";
  const observers = {
    ...panels.observers(setup.convention === "gl"),
    up: setup.upVector,
    closeUp: closeUp.checked,
  };
  const spaces = await ask("spaces", options, point, observers, wantsDraft);
  panels.show(spaces, point !== null);
  showPoint(point && spaces.trace);
  if (spaces.draft) {
    paint(canvas, spaces.draft);
    drawn.of = "";
    for (let waited = 0; waited < SLOW && !isOutdated; waited += 10)
      await new Promise((resume) => setTimeout(resume, 10));
    if (isOutdated) return;
  }
  if (of !== drawn.of) {
    const begun = performance.now();
    const frame = await ask("picture", { ...options, depth: kind !== "color", ids: kind !== "color" });
    const image = kind === "color" ? { ...frame, caption: "" } : depthPicture(frame, kind, depthRange);
    paint(canvas, image);
    say(text("scale"), image.caption);
    text("stage").style.setProperty("--aspect", String(frame.width / frame.height));
    canvas.style.imageRendering = frame.width < canvas.clientWidth / 2 ? "pixelated" : "";
    drawn = { of, milliseconds: performance.now() - begun, remarks: [...frame.warnings, ...frame.notes] };
  }
  const simplified = spaces.simplified ? ["the panels show a simplified copy of this model"] : [];
  const remarks = [...drawn.remarks, ...model.remarks, ...simplified];
  text("remarks").replaceChildren(...remarks.map((remark) => make("li", {}, remark)));
}

/** @param {Trace | null} trace */
function showPoint(trace) {
  const pixel = trace?.inside ? trace.pixel : null;
  text("marker").hidden = !pixel;
  if (pixel) {
    marked = pixel.map(Math.floor);
    const [left, top] = pixel.map((at, k) => `${(100 * at) / setup.size[k]}%`);
    Object.assign(text("marker").style, { left, top });
  }
  const place = pixel
    ? `in the pixel ${marked.join(", ")}, from the top left`
    : `clipped: it is ${trace?.outside}`;
  say(
    text("whereabouts"),
    trace ? `The point is ${place}.` : "No point is picked. Click the model in the picture.",
  );
}

/** @param {number[]} pixel */
async function pickAt(pixel) {
  marked = pixel.map((at, k) => Math.max(0, Math.min(setup.size[k] - 1, Math.floor(at))));
  const hit = await ask("pick", setup.options(), marked);
  setup.point = hit && hit.model.map((at) => snap(at, setup.step / 1000));
  changed();
}

/** Starts again from a camera that sees the whole model. */
async function start(chosen = LESSONS[0]) {
  lesson = chosen;
  const point = setup?.point ?? null;
  setup = Object.assign(new Setup(model.bounds, model.up), { point });
  lesson.apply(setup);
  show.value = lesson.show ?? "color";
  say(text("lesson"), lesson.text);
  refreshControls = addControls(form, setup, changed);
  changed();
  if (lesson === LESSONS[0]) await pickAt([setup.size[0] * 0.55, setup.size[1] * 0.45]);
}

/**
 * @param {Promise<Files>} files
 * @param {string} choice Its value in the menu of models.
 */
function open(files, choice) {
  say(text("status"), "Reading…");
  attempt(async () => {
    try {
      model = await ask("open", await files);
      sample.dataset.shown = choice;
      drawn = { of: "", milliseconds: 0, remarks: [] };
      await start();
    } finally {
      sample.value = sample.dataset.shown ?? "";
      say(text("status"), model ? describe() : "");
    }
  });
}

function describe() {
  const counts = Object.entries({ triangle: model.triangles, line: model.lines, point: model.points });
  const words = counts.flatMap(([kind, count]) =>
    count > 0 ? [`${count.toLocaleString("en")} ${kind}${count === 1 ? "" : "s"}`] : [],
  );
  return `${model.name}: ${words.join(", ")}`;
}

addGestures(canvas, {
  orbit(right, up) {
    if (!setup) return;
    const [azimuth, elevation, distance] = setup.orbit;
    setup.orbit = [azimuth + (setup.convention === "gl" ? right : -right), elevation + up, distance];
    changed();
  },
  zoom(factor) {
    setup?.zoom(factor);
    changed();
  },
  pick: (x, y) => setup && attempt(() => pickAt([x * setup.size[0], y * setup.size[1]])),
  nudge: (...step) =>
    setup && attempt(() => pickAt(marked.map((at, k) => at + step[k] * Math.ceil(setup.size[0] / 100)))),
});

for (const choice of LESSONS) {
  const button = make("button", { type: "button" }, choice.title);
  button.addEventListener("click", () => model && attempt(() => start(choice)));
  text("lessons").append(button);
}
for (const button of text("commands").querySelectorAll("button")) {
  const code = button.previousElementSibling ?? button;
  button.addEventListener("click", () => {
    // Only a secure page has a clipboard. On any other, the text is left selected.
    getSelection()?.selectAllChildren(code);
    attempt(async () => navigator.clipboard?.writeText(code.textContent ?? ""));
  });
}
text("save").addEventListener("click", () =>
  attempt(async () => {
    if (!setup) return;
    const isColor = show.value === "color";
    const png = isColor
      ? await ask("png", setup.options())
      : await new Promise((resolve) => canvas.toBlob(resolve));
    const href = URL.createObjectURL(new Blob([png], { type: "image/png" }));
    make("a", { href, download: pictureName(model.name, isColor ? "render" : show.value) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }),
);
form.addEventListener("submit", (event) => event.preventDefault());
show.addEventListener("change", () => changed());
closeUp.addEventListener("change", () => changed());
sample.addEventListener("change", () => open(fetchSample(sample.value.split(" ")), sample.value));
opener.addEventListener("change", () => {
  if (opener.files?.length) open(Promise.resolve(byName(opener.files)), "");
  opener.value = "";
});
acceptDrops((files) => open(files, ""));

sample.selectedIndex = 0;
open(fetchSample(sample.value.split(" ")), sample.value);
