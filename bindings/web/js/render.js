// Drawing, and asking about a picture.

import { RastrumError, call, newHandle } from "./engine.js";
import { LAYERS, keywordOf } from "./keywords.js";
import { subjectOf } from "./model.js";
import { bytesOf } from "./resource.js";

/** @import { Model } from "./model.js" */
/** @import { RenderOptions } from "./options.js" */

/**
 * A picture, top row first. Each array but `pixels` is there if the option of its name is `true`.
 *
 * @typedef {object} Frame
 * @property {number} width
 * @property {number} height
 * @property {Uint8ClampedArray<ArrayBuffer>} pixels RGBA in sRGB with straight alpha, as `ImageData` takes it.
 * @property {Float32Array} [depth] The distance along the view axis; 0 where empty.
 * @property {Int32Array} [ids] The triangle's number in file order; -1 where empty.
 * @property {Int32Array} [objectIds] 0 on the model, and -1 where empty.
 * @property {Float32Array} [normals] Three numbers for each pixel: the unit normal in the world, or 0.
 * @property {Float32Array} [mask] The share of the pixel that is covered.
 * @property {Record<string, any>} camera A frame of a camera file: `intrinsics`, `camera_to_world` and the rest.
 * @property {string[]} warnings Options that had no effect, and why the picture is empty if it is.
 * @property {string[]} notes What else is worth knowing about it.
 */

/**
 * What `rastrum pick --json` prints.
 *
 * @typedef {object} Hit
 * @property {number} triangle
 * @property {string} material
 * @property {number[]} model The point in the coordinates of the model's file.
 * @property {number[]} world
 * @property {number[]} normal
 * @property {number} depth
 */

/**
 * What `rastrum trace --json` prints. After the divide, a point that is level with the eye is `null`.
 *
 * @typedef {object} Trace
 * @property {"gl" | "d3d"} convention
 * @property {number[]} model
 * @property {number[]} world
 * @property {number[]} view
 * @property {number[]} clip
 * @property {number[] | null} ndc
 * @property {number[] | null} window
 * @property {number[] | null} pixel
 * @property {boolean} inside Whether it is in the view volume.
 * @property {string | null} outside Where it is instead, in words.
 * @property {Record<"model" | "view" | "projection" | "viewport", number[][]>} matrices
 * @property {{ kind: string, determinant: number }} transform
 */

/**
 * Draws a picture, with the same pixels as `rastrum render`.
 *
 * @param {Model} model
 * @param {RenderOptions} [options] The command's flags, in camel case.
 * @returns {Frame}
 */
export function render(model, options = {}) {
  const [frame] = draw(model, options, true);
  return frame;
}

/**
 * Draws the pictures of `turntable`, `play` or several named views, each when it is asked for.
 *
 * @param {Model} model
 * @param {RenderOptions} [options]
 * @returns {Generator<Frame, void, void>}
 */
export function frames(model, options = {}) {
  return draw(model, options, false);
}

/**
 * @param {Model} model
 * @param {RenderOptions} options
 * @param {boolean} onlyOne
 * @returns {Generator<Frame, void, void>}
 */
function* draw(model, options, onlyOne) {
  const [subject, handle] = [subjectOf(model, options), newHandle()];
  const layers = takeLayers(subject.options);
  const { count, warnings } = call({ start: { handle, subject } }).json;
  try {
    if (onlyOne && count > 1) throw new RastrumError(`these options ask for ${count} pictures; use frames()`);
    for (let number = 0; number < count; number++) {
      const {
        json,
        arrays: [pixels, ...rest],
      } = call({ draw: { handle, layers } });
      const named = Object.fromEntries(layers.map((layer, k) => [layer, new LAYERS[layer](rest[k].buffer)]));
      yield {
        ...json,
        ...named,
        pixels: new Uint8ClampedArray(pixels.buffer),
        warnings: [...warnings, ...json.warnings],
      };
    }
  } finally {
    call({ free: { handle } });
  }
}

/**
 * Removes the layers from the options, and returns those that are wanted.
 *
 * @param {Record<string, unknown>} options
 */
function takeLayers(options) {
  /** @type {(keyof typeof LAYERS)[]} */
  const layers = [];
  for (const [name, value] of Object.entries(options)) {
    const layer = /** @type {keyof typeof LAYERS} */ (keywordOf(name));
    if (!Object.hasOwn(LAYERS, layer)) continue;
    if (typeof value !== "boolean") throw new RastrumError(`\`${layer}\`: it takes true or false`);
    if (value) layers.push(layer);
    delete options[name];
  }
  return layers;
}

/**
 * Tells what lies under a pixel's centre.
 *
 * @param {Model} model
 * @param {ArrayLike<number>} pixel Its column and row, from 0 at the top left.
 * @param {RenderOptions} [options]
 * @returns {Hit | null}
 */
export function pick(model, pixel, options = {}) {
  const numbers = Array.from(pixel ?? []);
  if (numbers.length !== 2 || !numbers.every((at) => at === at >>> 0)) {
    throw new RastrumError("a pixel is two whole numbers from 0");
  }
  return call({ pick: { subject: subjectOf(model, options), pixel: numbers } }).json;
}

/**
 * Follows a point through the six spaces of the pipeline.
 *
 * @param {Model} model
 * @param {ArrayLike<number>} point x, y, z and perhaps w, in the model's coordinates.
 * @param {RenderOptions} [options]
 * @returns {Trace}
 */
export function trace(model, point, options = {}) {
  const [x, y, z, w = 1, ...excess] = Array.from(point ?? []);
  if (excess.length > 0 || ![x, y, z, w].every(Number.isFinite)) {
    throw new RastrumError("a point is three or four finite numbers");
  }
  return call({ trace: { subject: subjectOf(model, options), point: [x, y, z, w] } }).json;
}

/**
 * The bytes of the file that `rastrum render` would write for a frame.
 *
 * @param {Pick<Frame, "width" | "height" | "pixels">} frame
 * @param {"png" | "jpg" | "webp" | "gif"} [format]
 * @returns {Uint8Array<ArrayBuffer>}
 */
export function encode({ width, height, pixels }, format = "png") {
  return call({ encode: { size: [width, height], format } }, [bytesOf(pixels, "a frame's pixels")]).arrays[0];
}
