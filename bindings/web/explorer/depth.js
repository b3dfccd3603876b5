// A frame's depth as a picture.

import { format } from "./numbers.js";

/** @import { Frame } from "../rastrum.js" */

/**
 * Near is black and far is white, as in a depth buffer that is cleared to 1. `depth` is window z, whose
 * values crowd together far from the eye in perspective. `distance` runs evenly from near to far.
 *
 * @param {Frame} frame With `depth` and `ids`.
 * @param {string} kind
 * @param {number[]} range The viewport's least and greatest depth.
 */
export function depthPicture({ width, height, depth, ids, camera }, kind, [least, most]) {
  const { near, far, projection } = camera;
  const pixels = new Uint8ClampedArray(4 * width * height).fill(255);
  let [low, high] = [Infinity, -Infinity];
  depth?.forEach((distance, k) => {
    if (ids?.[k] === -1) return;
    const share = (distance - near) / (far - near);
    const stored = least + (most - least) * (projection === "perspective" ? (share * far) / distance : share);
    const [level, value] = kind === "depth" ? [stored, stored] : [share, distance];
    pixels.fill(255 * level, 4 * k, 4 * k + 3);
    [low, high] = [Math.min(low, value), Math.max(high, value)];
  });
  return {
    width,
    height,
    pixels,
    caption: low <= high ? `${format(low, 4)} to ${format(high, 4)}; far is white` : "",
  };
}
