// Requests to the WebAssembly module. `../src/abi.rs` is their other side.

/**
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} rastrum_add_input
 * @property {() => void} rastrum_call
 * @property {() => number} rastrum_reply
 */

/** @typedef {{ json: any, arrays: Uint8Array<ArrayBuffer>[] }} Reply */

/** What rastrum refuses or cannot do. The message names the file, the line and the cause. */
export class RastrumError extends Error {
  /**
   * @param {string} message
   * @param {{ path?: string | null, line?: number | null }} [place]
   */
  constructor(message, { path = null, line = null } = {}) {
    super(message);
    this.name = "RastrumError";
    /** The file at fault, if there is one. */
    this.path = path;
    /** Its line, from 1, if that is known. */
    this.line = line;
  }
}

/** @type {WebAssembly.Module | undefined} */
let compiled;
/** @type {Exports | undefined} */
let running;
/** @type {Promise<void> | undefined} */
let starting;

/**
 * Fetches and compiles the module. Nothing else works before this is done, and calling it again is free.
 *
 * @param {string | URL | BufferSource} [source] Where `rastrum.wasm` is, or its content. By default it
 *   lies beside this script.
 * @returns {Promise<void>}
 */
export function init(source = new URL("rastrum.wasm", import.meta.url)) {
  starting ??= (async () => {
    const isPlace = typeof source === "string" || source instanceof URL;
    const started = await WebAssembly.instantiate(isPlace ? await read(source) : source);
    [compiled, running] = [started.module, /** @type {Exports} */ (started.instance.exports)];
  })().catch((error) => {
    starting = undefined;
    throw new RastrumError(`cannot start rastrum.wasm: ${error.message}`);
  });
  return starting;
}

/**
 * @param {string | URL} place
 * @returns {Promise<BufferSource>}
 */
async function read(place) {
  const files = globalThis.process?.getBuiltinModule?.("node:fs/promises");
  if (files && !/^(https?|data|blob):/.test(String(place))) {
    return files.readFile(String(place).startsWith("file:") ? new URL(place) : place);
  }
  const response = await fetch(place);
  if (!response.ok) throw new Error(`${response.url} gives the status ${response.status}`);
  return response.arrayBuffer();
}

/**
 * The instance that takes requests. After a trap it is another, which holds nothing yet.
 *
 * @returns {Exports}
 */
export function instance() {
  if (!compiled) throw new RastrumError("`await init()` must come first");
  running ??= /** @type {Exports} */ (new WebAssembly.Instance(compiled).exports);
  return running;
}

/**
 * @param {object} request A `Request` of `../src/message.rs`.
 * @param {Uint8Array[]} [arrays]
 * @returns {Reply}
 */
export function call(request, arrays = []) {
  const [module, text] = [instance(), new TextEncoder().encode(JSON.stringify(request))];
  try {
    for (const part of [text, ...arrays]) {
      const address = module.rastrum_add_input(part.length) >>> 0;
      new Uint8Array(module.memory.buffer, address, part.length).set(part);
    }
    module.rastrum_call();
  } catch {
    running = undefined;
  }
  const reply = replyOf(module);
  if (reply.json?.error) throw new RastrumError(reply.json.error.message, reply.json.error);
  return reply;
}

/**
 * @param {Exports} module
 * @returns {Reply}
 */
function replyOf(module) {
  const [address, { buffer }] = [module.rastrum_reply() >>> 0, module.memory];
  const table = new Uint32Array(buffer, address);
  const part = (/** @type {number} */ k) =>
    new Uint8Array(buffer, table[2 * k + 1], table[2 * k + 2]).slice();
  const [text, ...arrays] = Array.from({ length: table[0] }, (_, k) => part(k));
  if (!text) throw new RastrumError("not enough memory: a WebAssembly module has 4 GiB at most");
  return { json: JSON.parse(new TextDecoder().decode(text)), arrays };
}

let lastHandle = 0;

/** A number for something that the module is to keep. None is used twice. */
export function newHandle() {
  return ++lastHandle;
}
