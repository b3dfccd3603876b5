// All the reading and drawing, off the page's thread, so that a large model never holds up a control.

import { call } from "../engine.js";
import { subjectOf } from "../model.js";
import { encode, init, load, pick, render, trace } from "../rastrum.js";

/** @import { Frame, Model, RenderOptions, Trace } from "../rastrum.js" */
/** @import { Pixels } from "./dom.js" */
/** @import { Files } from "./files.js" */

/**
 * @typedef {object} Spaces
 * @property {(Pixels & { labels: { text: string, color: string, at: number[] }[] } | null)[]} panels
 * @property {Trace} trace
 * @property {boolean} simplified Whether the panels show a coarser copy of the model.
 * @property {Pixels} [draft] The picture of that copy.
 */

/** @type {Model} */
let model;
/** @type {Files} Those that it came from. */
let opened = new Map();

const tasks = {
  /**
   * Reads the first model among some files. Files with no model among them are added to the last ones,
   * if those lacked something.
   *
   * @param {Files} given
   */
  async open(given) {
    /** @type {(files: Files) => string[]} */
    const modelsIn = (files) => call({ findModels: { files: [...files.keys()].sort() } }).json;
    const completes = modelsIn(given).length === 0 && model?.warnings.length > 0;
    const blobs = completes ? new Map([...opened, ...given]) : given;
    const [name = [...blobs.keys()][0], ...others] = modelsIn(blobs);
    if (name === undefined) throw new Error("there is no file in what was dropped");

    /** @type {Map<string, ArrayBuffer>} */
    const files = new Map();
    for (const [path, blob] of blobs) if (!others.includes(path)) files.set(path, await blob.arrayBuffer());
    const next = load(files.get(name) ?? new ArrayBuffer(0), { name, files });
    model?.free();
    [model, opened] = [next, blobs];
    const notes =
      others.length > 0 ? [`this is the first of ${others.length + 1} models that were given`] : [];
    const { triangles, lines, points, bounds, up, warnings } = model;
    return { name, triangles, lines, points, bounds, up, remarks: [...warnings, ...model.notes, ...notes] };
  },

  /**
   * @param {RenderOptions} options
   * @param {number[] | null} point
   * @param {{ size: number[], angles: (number[] | null)[] }} observers An `Observers` of `../src/spaces/observer.rs`.
   * @param {boolean} draft
   * @returns {Spaces}
   */
  spaces(options, point, observers, draft) {
    const { json, arrays } = call({
      spaces: { subject: subjectOf(model, options), point, observers, draft },
    });
    const nextImage = (/** @type {number[]} */ [width, height]) => ({
      width,
      height,
      pixels: new Uint8ClampedArray(arrays.splice(0, 1)[0].buffer),
    });
    const nextPanel = () => ({ ...nextImage(observers.size), labels: json.labels.shift() });
    return {
      panels: observers.angles.map((angles) => angles && nextPanel()),
      draft: arrays.length > 0 ? nextImage(json.size) : undefined,
      trace: trace(model, point ?? [0, 0, 0], options),
      simplified: json.simplified,
    };
  },

  /** @param {RenderOptions} options */
  picture: (options) => render(model, options),

  /**
   * @param {RenderOptions} options
   * @param {number[]} pixel
   */
  pick: (options, pixel) => pick(model, pixel, options),

  /** @param {RenderOptions} options */
  png: (options) => encode(render(model, options)),
};

/** @typedef {typeof tasks} Tasks */

// One task at a time, in order, although reading files has to wait.
let queue = Promise.resolve();
self.onmessage = ({ data: { task, input, port } }) => {
  queue = queue.then(async () => {
    try {
      await init();
      port.postMessage({ output: await /** @type {any} */ (tasks)[task](...input) });
    } catch (error) {
      port.postMessage({ error: error instanceof Error ? error.message : String(error) });
    }
  });
};
