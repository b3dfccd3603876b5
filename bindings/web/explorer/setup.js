// All that the controls set, and the options of rastrum that it comes to.

import { snap } from "./numbers.js";

/** @import { RenderOptions } from "../rastrum.js" */

/** For each axis that may be up: that, the front view's right, and the way to the front view's eye. */
const BASES = {
  x: [
    [1, 0, 0],
    [0, -1, 0],
    [0, 0, 1],
  ],
  y: [
    [0, 1, 0],
    [1, 0, 0],
    [0, 0, 1],
  ],
  z: [
    [0, 0, 1],
    [1, 0, 0],
    [0, -1, 0],
  ],
};
const DEGREE = Math.PI / 180;

export class Setup {
  translate = [0, 0, 0];
  rotate = [0, 0, 0];
  scale = [1, 1, 1];
  /** @type {"perspective" | "off-centre" | "orthographic" | "oblique"} */
  projection = "perspective";
  fov = 40;
  /** How far the off-centre window is moved right and up, as a share of half its size. */
  shift = [0.4, 0.2];
  /** The angle and the scale of an oblique projection's depth. */
  oblique = [45, 0.5];
  size = [640, 480];
  viewport = [0, 0, 640, 480];
  depthRange = [0, 1];
  /** @type {"gl" | "d3d"} */
  convention = "gl";
  /** @type {"" | "none" | "back" | "front"} */
  cull = "";
  /** @type {number[] | null} The picked point, in the model's coordinates. */
  point = null;

  /**
   * A camera that sees all of a model.
   *
   * @param {[number[], number[]]} bounds
   * @param {"x" | "y" | "z"} up
   */
  constructor([min, max], up) {
    this.radius = Math.hypot(...max.map((high, k) => high - min[k])) / 2 || 1;
    /** The finest step of a length. */
    this.step = 10 ** (Math.floor(Math.log10(this.radius)) - 2);
    this.middle = min.map((low, k) => snap((low + max[k]) / 2, this.step));
    this.up = up;
    this.target = [...this.middle];
    this.eye = [0, 0, 0];
    const distance = 2.9 * this.radius;
    this.orbit = [35, 22, distance];
    this.near = snap(0.52 * distance, this.step);
    this.far = snap(1.4 * distance, this.step);
    /** The height of a parallel projection's window. */
    this.height = snap(2 * this.radius, this.step);
  }

  get isParallel() {
    return this.projection === "orthographic" || this.projection === "oblique";
  }

  /** The world's up, as a vector. */
  get upVector() {
    return BASES[this.up][0];
  }

  /** The eye's azimuth, elevation and distance from the target. */
  get orbit() {
    const offset = this.eye.map((at, k) => at - this.target[k]);
    const [up, right, front] = BASES[this.up].map((axis) =>
      axis.reduce((sum, n, k) => sum + n * offset[k], 0),
    );
    return [
      Math.atan2(right, front) / DEGREE,
      Math.atan2(up, Math.hypot(right, front)) / DEGREE,
      Math.hypot(...offset),
    ];
  }

  set orbit([azimuth, elevation, distance]) {
    // At a pole the azimuth would be lost.
    const [a, e] = [azimuth * DEGREE, Math.max(-89, Math.min(89, elevation)) * DEGREE];
    const parts = [Math.sin(e), Math.cos(e) * Math.sin(a), Math.cos(e) * Math.cos(a)];
    const offset = (/** @type {number} */ k) =>
      BASES[this.up].reduce((sum, axis, n) => sum + axis[k] * parts[n], 0);
    this.eye = this.target.map((at, k) => snap(at + distance * offset(k), this.step / 100));
  }

  /** @param {number} factor Above 1 magnifies. */
  zoom(factor) {
    const fov = (2 * Math.atan(Math.tan((this.fov * DEGREE) / 2) / factor)) / DEGREE;
    if (this.isParallel) this.height = Math.max(this.step, snap(this.height / factor, this.step / 10));
    else this.fov = Math.max(1, Math.min(170, snap(fov, 0.01)));
  }

  /** @param {number[]} size The viewport then fills it. */
  resize(size) {
    [this.size, this.viewport] = [size, [0, 0, ...size]];
  }

  /** The options that place things, without those that are at their defaults. `trace` takes them too. */
  stages() {
    const unless = (/** @type {number[]} */ value, /** @type {number[]} */ usual) =>
      String(value) === String(usual) ? undefined : value;
    /** @type {RenderOptions} */
    const options = {
      size: this.size.join("x"),
      translate: unless(this.translate, [0, 0, 0]),
      rotate: unless(this.rotate, [0, 0, 0]),
      scale: unless(this.scale, [1, 1, 1]),
      eye: this.eye,
      target: this.target,
      up: this.up,
      projection: this.isParallel ? "orthographic" : undefined,
      fov: this.projection === "perspective" ? this.fov : undefined,
      window: this.projection === "perspective" ? undefined : this.#window(),
      oblique: this.projection === "oblique" ? this.oblique : undefined,
      near: this.near,
      far: this.far,
      viewport: unless(this.viewport, [0, 0, ...this.size]),
      depthRange: unless(this.depthRange, [0, 1]),
      convention: this.convention === "gl" ? undefined : this.convention,
    };
    return options;
  }

  /** @returns {RenderOptions} */
  options() {
    return { ...this.stages(), cull: this.cull || undefined };
  }

  /** Left, right, bottom and top, on the near plane. */
  #window() {
    const top = this.isParallel ? this.height / 2 : this.near * Math.tan((this.fov * DEGREE) / 2);
    const right = (top * this.viewport[2]) / this.viewport[3];
    const [x, y] = this.isParallel ? [0, 0] : this.shift;
    return [right * (x - 1), right * (x + 1), top * (y - 1), top * (y + 1)].map((edge) =>
      Number(edge.toPrecision(5)),
    );
  }
}
