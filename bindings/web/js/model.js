// What is loaded once, and drawn many times.

import { RastrumError, call } from "./engine.js";
import { optionsOf } from "./keywords.js";
import { bytesOf, free, handleOf, keep } from "./resource.js";

/** @import { ReadingOptions } from "./options.js" */

/** @typedef {Uint8Array | ArrayBuffer} Bytes */

/**
 * @typedef {object} FileOptions
 * @property {string} [name] The model's path among the `files`, and its name in messages.
 * @property {Record<string, Bytes> | Map<string, Bytes>} [files] The files that the model may name, such
 *   as materials, textures and buffers, by their paths.
 */

/** A mesh with its materials, from {@link load}. */
export class Model {
  /**
   * @param {Bytes} bytes
   * @param {FileOptions & ReadingOptions} options
   */
  constructor(bytes, { name = "model", files = {}, ...keywords }) {
    const others = (files instanceof Map ? [...files] : Object.entries(files)).filter(
      ([path]) => path !== name,
    );
    const contents = [bytesOf(bytes, "the model"), ...others.map(([path, data]) => bytesOf(data, path))];
    const request = { files: [name, ...others.map(([path]) => path)], options: optionsOf(keywords, "load") };
    const facts = keep(this, (handle) => call({ loadModel: { handle, ...request } }, contents).json);

    /** @readonly @type {string} What the content turned out to be, such as `obj` or `gltf`. */
    this.format = facts.format;
    /** @readonly @type {number} */
    this.triangles = facts.triangles;
    /** @readonly @type {number} */
    this.lines = facts.lines;
    /** @readonly @type {number} */
    this.points = facts.points;
    /** @readonly @type {[number[], number[]]} The least and the greatest corner of its box. */
    this.bounds = facts.bounds;
    /** @readonly @type {"x" | "y" | "z"} The axis that is up unless `up` is given. */
    this.up = facts.up;
    /** @readonly @type {{ name: string, seconds: number }[]} */
    this.animations = facts.animations;
    /** @readonly @type {string[]} */
    this.cameras = facts.cameras;
    /** @readonly @type {string[]} */
    this.variants = facts.variants;
    /** @readonly @type {string[]} What was guessed, dropped or not found. */
    this.warnings = facts.warnings;
    /** @readonly @type {string[]} What else is worth knowing, and is no fault. */
    this.notes = facts.notes;
  }

  /** Gives its memory back at once. The garbage collector does so too, but it cannot tell how much that is. */
  free() {
    free(this);
  }
}

/** A panorama that lights a model, from {@link loadEnvironment}. */
export class Environment {
  /** @param {Bytes} bytes */
  constructor(bytes) {
    const content = bytesOf(bytes, "the environment");
    keep(this, (handle) => call({ loadEnvironment: { handle } }, [content]));
  }

  /** Gives its memory back at once. */
  free() {
    free(this);
  }
}

/**
 * Reads a model of any format but FBX, zipped or not. Leave the bytes as they are while it is in use.
 *
 * @param {Bytes} bytes
 * @param {FileOptions & ReadingOptions} [options]
 */
export function load(bytes, options = {}) {
  return new Model(bytes, options ?? {});
}

/**
 * Reads an equirectangular Radiance file (`.hdr`), for the option `environment`.
 *
 * @param {Bytes} bytes
 */
export function loadEnvironment(bytes) {
  return new Environment(bytes);
}

/**
 * A `Subject` of `../src/message.rs`.
 *
 * @param {Model} model
 * @param {object} keywords
 */
export function subjectOf(model, keywords) {
  const options = optionsOf(keywords, "render");
  const subject = { model: handleOf(model, "a model from load()"), options };
  if (options.environment instanceof Environment) {
    return {
      ...subject,
      environment: handleOf(options.environment, "an environment"),
      options: { ...options, environment: undefined },
    };
  }
  if (options.environment !== undefined && options.environment !== "studio") {
    throw new RastrumError('`environment`: it takes "studio", or what loadEnvironment() returns');
  }
  return subject;
}
