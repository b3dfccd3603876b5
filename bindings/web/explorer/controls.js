// The sliders and menus of a `Setup`.

import { make } from "./dom.js";
import { snap } from "./numbers.js";

/** @import { Setup } from "./setup.js" */

/**
 * @typedef {object} Control
 * @property {string} label
 * @property {() => any} get
 * @property {(value: any) => void} set
 * @property {() => number[]} [range] A slider's least, greatest and step. Its box takes any number.
 * @property {Record<string, string>} [choices] A menu's values, with their labels.
 * @property {() => boolean} [applies]
 */

/**
 * The controls, under the heading of the stage that they change.
 *
 * @param {Setup} setup
 * @returns {Record<string, Control[]>}
 */
function groups(setup) {
  const { radius, step, middle } = setup;
  const fields = /** @type {Record<string, any>} */ (setup);
  const field = (/** @type {string} */ name) => ({
    get: () => fields[name],
    set: (/** @type {unknown} */ value) => void (fields[name] = value),
  });
  const part = (/** @type {string} */ name, /** @type {number} */ k) => ({
    get: () => fields[name][k],
    set: (/** @type {number} */ value) => void (fields[name] = fields[name].with(k, value)),
  });
  const xyz = (
    /** @type {string} */ label,
    /** @type {string} */ name,
    /** @type {(k: number) => number[]} */ range,
  ) => [..."xyz"].map((axis, k) => ({ label: `${label} ${axis}`, ...part(name, k), range: () => range(k) }));
  const around = (/** @type {number} */ centre, /** @type {number} */ radii) =>
    [centre - radii * radius, centre + radii * radius, step].map((n) => snap(n, step));
  const upTo = (/** @type {number} */ radii) => () => [step, snap(radii * radius, step), step];
  const orbit = (/** @type {number} */ k, /** @type {number} */ precision) => ({
    ...part("orbit", k),
    get: () => snap(setup.orbit[k], precision),
  });
  // A viewport may not reach outside the image, so its corner and its size push each other back.
  const viewport = (/** @type {string} */ label, /** @type {number} */ k) => ({
    label,
    get: () => setup.viewport[k],
    set: (/** @type {number} */ value) => {
      const [other, side] = [(k + 2) % 4, setup.size[k % 2]];
      const own = Math.max(k >> 1, Math.min(Math.round(value), side - 1 + (k >> 1)));
      setup.viewport = setup.viewport.with(k, own).with(other, Math.min(setup.viewport[other], side - own));
    },
    range: () => [k >> 1, setup.size[k % 2] - 1 + (k >> 1), 1],
  });
  const menu = (/** @type {string[]} */ ...names) => Object.fromEntries(names.map((name) => [name, name]));
  const is = (/** @type {string} */ kind) => () => setup.projection === kind;

  return {
    "Projection (P)": [
      { label: "Convention", ...field("convention"), choices: { gl: "OpenGL", d3d: "Direct3D" } },
      {
        label: "Projection",
        ...field("projection"),
        choices: menu("perspective", "off-centre", "orthographic", "oblique"),
      },
      { label: "Field of view", ...field("fov"), range: () => [5, 150, 1], applies: () => !setup.isParallel },
      { label: "Shift right", ...part("shift", 0), range: () => [-2, 2, 0.01], applies: is("off-centre") },
      { label: "Shift up", ...part("shift", 1), range: () => [-2, 2, 0.01], applies: is("off-centre") },
      { label: "Window height", ...field("height"), range: upTo(6), applies: () => setup.isParallel },
      { label: "Depth angle", ...part("oblique", 0), range: () => [-180, 180, 1], applies: is("oblique") },
      { label: "Depth scale", ...part("oblique", 1), range: () => [0, 1.5, 0.01], applies: is("oblique") },
      { label: "Near", ...field("near"), range: upTo(5) },
      { label: "Far", ...field("far"), range: upTo(10) },
    ],
    "Camera (V)": [
      { label: "Azimuth", ...orbit(0, 0.1), range: () => [-180, 180, 1] },
      { label: "Elevation", ...orbit(1, 0.1), range: () => [-89, 89, 1] },
      { label: "Distance", ...orbit(2, step), range: upTo(8) },
      ...xyz("Eye", "eye", (k) => around(middle[k], 5)),
      ...xyz("Target", "target", (k) => around(middle[k], 2)),
      { label: "Up", ...field("up"), choices: menu("x", "y", "z") },
    ],
    "Model transform (M)": [
      ...xyz("Translate", "translate", () => around(0, 3)),
      ...xyz("Rotate", "rotate", () => [-180, 180, 1]),
      ...xyz("Scale", "scale", () => [-2, 3, 0.05]),
    ],
    "Viewport (W)": [
      {
        label: "Image",
        get: () => setup.size.join("x"),
        set: (size) => setup.resize(size.split("x").map(Number)),
        choices: menu("64x48", "640x480", "600x600", "480x640", "1280x720"),
      },
      ...["Left", "Top", "Width", "Height"].map(viewport),
      { label: "Least depth", ...part("depthRange", 0), range: () => [0, 1, 0.01] },
      { label: "Most depth", ...part("depthRange", 1), range: () => [0, 1, 0.01] },
      {
        label: "Cull",
        ...field("cull"),
        choices: { "": "as the file says", none: "no faces", back: "back faces", front: "front faces" },
      },
    ],
    "The point, in model space": [..."xyz"].map((axis, k) => ({
      label: `Point ${axis}`,
      get: () => (setup.point ?? middle)[k],
      set: (value) => void (setup.point = (setup.point ?? middle).with(k, value)),
      range: () => around(middle[k], 3),
    })),
  };
}

/**
 * Fills a form with the controls.
 *
 * @param {HTMLFormElement} form
 * @param {Setup} setup
 * @param {() => void} changed
 * @returns {() => void} Makes them show the setup's values again.
 */
export function addControls(form, setup, changed) {
  const wereClosed = [...form.querySelectorAll("details")].map((details) => !details.open);
  /** @type {(() => void)[]} */
  const refreshers = [];
  const sections = Object.entries(groups(setup)).map(([heading, controls], k) => {
    const rows = controls.map((control) => {
      const { row, refresh } = makeRow(control, changed);
      refreshers.push(refresh);
      return row;
    });
    return make("details", wereClosed[k] ? {} : { open: "" }, make("summary", {}, heading), ...rows);
  });
  form.replaceChildren(...sections);
  return () => refreshers.forEach((refresh) => refresh());
}

/**
 * @param {Control} control
 * @param {() => void} changed
 */
function makeRow({ label, get, set, range, choices, applies }, changed) {
  const id = label.toLowerCase().replaceAll(" ", "-");
  const options = Object.entries(choices ?? {}).map(([value, text]) => make("option", { value }, text));
  const slider = make("input", { type: "range", id });
  const inputs = choices
    ? [make("select", { id }, ...options)]
    : [
        slider,
        make("input", {
          type: "number",
          id: `${id}-number`,
          step: "any",
          "aria-label": `${label}, as a number`,
        }),
      ];
  /** @type {HTMLElement | null} The input whose own event is being handled. */
  let source = null;
  for (const input of inputs) {
    input.addEventListener("input", () => {
      // A number that is half typed, such as "-", has no value yet.
      if (!choices && input.value === "") return;
      set(choices ? input.value : Number(input.value));
      source = input;
      changed();
      source = null;
    });
    input.addEventListener("blur", () => refresh());
  }
  const row = make("div", { class: "control" }, make("label", { for: id }, label), ...inputs);
  function refresh() {
    row.hidden = applies?.() === false;
    if (range) [slider.min, slider.max, slider.step] = range().map(String);
    for (const input of inputs) if (input !== source) input.value = String(get());
  }
  return { row, refresh };
}
