// Things to try: each changes a fresh setup, and says what to look at.

import { snap } from "./numbers.js";

/** @import { Setup } from "./setup.js" */

/**
 * @typedef {object} Lesson
 * @property {string} title
 * @property {string} text
 * @property {string} [show]
 * @property {(setup: Setup) => void} apply
 * @property {(setup: Setup) => boolean} [holds] Whether the text is still true, after other changes.
 */

const isPerspective = (/** @type {Setup} */ setup) => !setup.isParallel;

/** @type {Lesson[]} */
export const LESSONS = [
  { title: "Reset", text: "", apply() {} },
  {
    title: "Clipping",
    text: "The near and far planes cut the model. In NDC the cuts lie on the front and the back of the box, and the picture looks inside.",
    apply(setup) {
      [setup.near, setup.far] = [-0.45, 0.35].map((radii) =>
        snap(setup.orbit[2] + radii * setup.radius, setup.step),
      );
    },
    holds: ({ near, far, orbit, radius }) =>
      [near, far].every((plane) => Math.abs(plane - orbit[2]) < radius),
  },
  {
    title: "Wide lens",
    text: "From close by, the divide shrinks the far side much more than the near one. Compare the model's shape in clip space and in NDC.",
    apply(setup) {
      setup.orbit = [35, 22, 1.35 * setup.radius];
      [setup.fov, setup.near, setup.far] = [
        90,
        ...[0.35, 2.4].map((radii) => snap(radii * setup.radius, setup.step)),
      ];
    },
    holds: isPerspective,
  },
  {
    title: "Depth precision",
    text: "With the near plane almost at the eye, the whole model is pressed against the far side of NDC, and shares a sliver of the depth values, all nearly white. Move Near out again.",
    show: "depth",
    apply: (setup) => void (setup.near = snap(0.06 * setup.radius, setup.step)),
    holds: isPerspective,
  },
  {
    title: "Orthographic",
    text: "The last row of P is 0 0 0 1, so w stays 1 and the divide does nothing: clip space and NDC are the same.",
    apply: (setup) => void (setup.projection = "orthographic"),
    holds: (setup) => setup.isParallel,
  },
  {
    title: "Oblique",
    text: "A shear in P slants the view volume, so the front keeps its true shape while depth runs off at an angle.",
    apply: (setup) => void Object.assign(setup, { projection: "oblique", orbit: [0, 0, setup.orbit[2]] }),
    holds: (setup) => setup.projection === "oblique",
  },
  {
    title: "Direct3D",
    text: "The same numbers in a left-handed world give the mirror image. The camera looks along +z, depth in NDC starts at 0, window y points down, and the matrices are written for row vectors.",
    apply: (setup) => void (setup.convention = "d3d"),
    holds: (setup) => setup.convention === "d3d",
  },
];
