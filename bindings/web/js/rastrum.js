// A software rasterizer: a mesh in, a picture out, the same pixels on every CPU.

export { RastrumError, init } from "./engine.js";
export { load, loadEnvironment } from "./model.js";
export { encode, frames, pick, render, trace } from "./render.js";

/** @typedef {import("./model.js").Model} Model */
/** @typedef {import("./model.js").Environment} Environment */
/** @typedef {import("./options.js").ReadingOptions} ReadingOptions */
/** @typedef {import("./options.js").RenderOptions} RenderOptions */
/** @typedef {import("./render.js").Frame} Frame */
/** @typedef {import("./render.js").Hit} Hit */
/** @typedef {import("./render.js").Trace} Trace */
