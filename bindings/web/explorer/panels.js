// A card for each space: its picture, the point's coordinates in it, and the step that leads there.

import { make, paint, say } from "./dom.js";
import { addGestures } from "./gestures.js";
import { format, formatRow } from "./numbers.js";

/** @import { Trace } from "../rastrum.js" */
/** @import { Spaces } from "./worker.js" */

/**
 * @typedef {object} Space
 * @property {"model" | "world" | "view" | "clip" | "ndc" | "window"} name
 * @property {string} title
 * @property {(isGl: boolean) => string} about
 * @property {[keyof Trace["matrices"], string]} [matrix] The one that leads here, and its letter.
 */

/** @type {Space[]} */
const SPACES = [
  {
    name: "model",
    title: "Model",
    about: () => "The file's own coordinates. The camera is drawn where M⁻¹ puts it.",
  },
  {
    name: "world",
    title: "World",
    about: () => "M scales, rotates and translates the model into its place.",
    matrix: ["model", "M"],
  },
  {
    name: "view",
    title: "View",
    about: (isGl) =>
      `V moves the world so that the eye is the origin, and looks along ${isGl ? "−z" : "+z"}.`,
    matrix: ["view", "V"],
  },
  {
    name: "clip",
    title: "Clip",
    about: (isGl) =>
      `Clipping keeps x and y within ±w, and ${isGl ? "z too" : "0 ≤ z ≤ w"}. Only x, y and z are drawn.`,
    matrix: ["projection", "P"],
  },
  {
    name: "ndc",
    title: "NDC",
    about: () => "Dividing by w makes the view volume a box, and the rays parallel.",
  },
  {
    name: "window",
    title: "Window",
    about: (isGl) =>
      `x and y in pixels from the ${isGl ? "bottom" : "top"} left; z is the depth, drawn enlarged.`,
    matrix: ["viewport", "W"],
  },
];

export class Panels {
  /** How far each has been turned from its first azimuth, and the elevation from which it is seen. */
  #angles = SPACES.map(() => [0, 22]);
  /** The one that fills the list, if any does. */
  #enlarged = -1;

  /**
   * @param {HTMLElement} list
   * @param {() => void} changed Called when one is turned or resized.
   */
  constructor(list, changed) {
    this.cards = SPACES.map(({ name, title }, k) => {
      const canvas = make("canvas", {
        tabindex: "0",
        role: "application",
        "aria-label": `${title} space. The arrow keys turn it.`,
      });
      const [formula, about, labels] = [
        make("span"),
        make("p", { class: "about" }),
        make("div", { "aria-hidden": "true" }),
      ];
      const [coordinates, step] = [make("code", { class: "coordinates" }), make("div", { class: "step" })];
      const enlarge = make(
        "button",
        { type: "button", "aria-pressed": "false", "aria-label": `Enlarge ${title} space`, title: "Enlarge" },
        "⤢",
      );
      enlarge.addEventListener("click", () => {
        this.#enlarged = this.#enlarged === k ? -1 : k;
        enlarge.ariaPressed = String(list.classList.toggle("enlarged", this.#enlarged === k));
        [...list.children].forEach((panel, n) =>
          panel.toggleAttribute("hidden", ![-1, n].includes(this.#enlarged)),
        );
        changed();
      });
      list.addEventListener(
        "keydown",
        ({ key }) => key === "Escape" && this.#enlarged === k && enlarge.click(),
      );
      const scene = make("div", { class: "scene" }, canvas, labels, enlarge);
      list.append(
        make(
          "li",
          { class: "panel", id: name },
          make("h2", {}, `${k + 1} ${title} `, formula),
          about,
          scene,
          coordinates,
          step,
        ),
      );
      addGestures(canvas, {
        orbit: (right, up) => {
          const [azimuth, elevation] = this.#angles[k];
          this.#angles[k] = [azimuth + right, Math.max(-90, Math.min(90, elevation + up))];
          changed();
        },
      });
      return { canvas, formula, about, labels, coordinates, step, cells: /** @type {string[]} */ ([]) };
    });
    new ResizeObserver(changed).observe(list);
  }

  /**
   * Their size in device pixels, the number of those to one of CSS, and the angles of those in view.
   *
   * @param {boolean} isGl
   */
  observers(isGl) {
    const { clientWidth, clientHeight } = this.cards[Math.max(this.#enlarged, 0)].canvas;
    const density = Math.min(devicePixelRatio, 2);
    const size = [clientWidth, clientHeight].map((side) => Math.max(16, Math.round(side * density)));
    // At first each shows the camera from its side.
    const firsts = SPACES.map((_, k) => (k >= 2 ? -58 : isGl ? -40 : 40));
    const angles = this.#angles.map(([turn, elevation], k) => [firsts[k] + turn, elevation]);
    return {
      size,
      density,
      angles: angles.map((pair, k) => ([-1, k].includes(this.#enlarged) ? pair : null)),
    };
  }

  /**
   * @param {Spaces} spaces
   * @param {boolean} hasPoint Without one, the trace only gives the matrices.
   */
  show({ panels, trace }, hasPoint) {
    const isGl = trace.convention === "gl";
    SPACES.forEach(({ name, about, matrix }, k) => {
      const card = this.cards[k];
      const panel = panels[k];
      if (!panel) return;
      paint(card.canvas, panel);
      card.labels.replaceChildren(
        ...panel.labels.map(({ text, color, at: [x, y] }) => {
          const label = make("span", {}, text);
          Object.assign(label.style, { color, left: `${100 * x}%`, top: `${100 * y}%` });
          return label;
        }),
      );
      say(card.about, about(isGl));
      const point = trace[name];
      say(
        card.coordinates,
        !hasPoint ? "no point" : point ? formatRow(point, 6).join(", ") : "none, since w is 0",
      );
      if (matrix) {
        const factors = [matrix[1], SPACES[k - 1].name];
        say(card.formula, `= ${(isGl ? factors : factors.reverse()).join(" · ")}`);
        this.#showMatrix(k, matrix[1], trace.matrices[matrix[0]]);
      } else if (name === "ndc") {
        say(card.formula, "= clip / w");
        say(
          card.step,
          `No matrix: x, y and z are divided by the point's own w${hasPoint ? `, here ${format(trace.clip[3], 6)}` : ""}. In perspective, w is the distance in front of the eye.`,
        );
      } else {
        say(
          card.step,
          `Points are ${isGl ? "columns, to the right" : "rows, to the left"} of each matrix. Their fourth coordinate, w = 1, lets a matrix translate them.`,
        );
      }
    });
  }

  /**
   * Highlights the numbers that the last change moved.
   *
   * @param {number} k
   * @param {string} letter
   * @param {number[][]} rows
   */
  #showMatrix(k, letter, rows) {
    const [card, cells] = [this.cards[k], rows.flatMap((row) => formatRow(row, 4))];
    const cell = (/** @type {number} */ n) => {
      const hasChanged = card.cells.length > 0 && card.cells[n] !== cells[n];
      return make(
        "td",
        {
          class: hasChanged ? "changed" : cells[n] === "0" ? "zero" : "",
          title: String(rows[n >> 2][n & 3]),
        },
        cells[n],
      );
    };
    const lines = rows.map((row, r) => make("tr", {}, ...row.map((_, c) => cell(4 * r + c))));
    card.step.replaceChildren(
      make("b", {}, letter),
      make("table", { "aria-label": `The matrix ${letter}` }, ...lines),
    );
    card.cells = cells;
  }
}
