// Models and environments, which live in the module's memory.

import { RastrumError, call, instance, newHandle } from "./engine.js";

/**
 * @typedef {object} Entry
 * @property {number} handle
 * @property {() => any} load Puts it into the running instance, and returns what that tells of it.
 * @property {WeakRef<object>} holder The instance that has it.
 */

/** @type {WeakMap<object, Entry>} */
const entries = new WeakMap();
const collected = new FinalizationRegistry((/** @type {number} */ handle) => call({ free: { handle } }));

/**
 * Loads the content of `owner`, and keeps it until that is freed or collected.
 *
 * @param {object} owner
 * @param {(handle: number) => any} loadAs It is called again if another call has brought the module down.
 */
export function keep(owner, loadAs) {
  const handle = newHandle();
  const facts = loadAs(handle);
  entries.set(owner, { handle, load: () => loadAs(handle), holder: new WeakRef(instance()) });
  collected.register(owner, handle);
  return facts;
}

/**
 * @param {object} owner
 * @param {string} kind What it should be, for the message.
 */
export function handleOf(owner, kind) {
  const entry = entries.get(owner);
  if (!entry) throw new RastrumError(`${kind} is needed here, and one that is not freed`);
  if (entry.holder.deref() !== instance()) {
    entry.load();
    entry.holder = new WeakRef(instance());
  }
  return entry.handle;
}

/** @param {object} owner */
export function free(owner) {
  const entry = entries.get(owner);
  entries.delete(owner);
  if (entry) call({ free: { handle: entry.handle } });
}

/**
 * @param {unknown} data
 * @param {string} what
 * @returns {Uint8Array}
 */
export function bytesOf(data, what) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (data instanceof ArrayBuffer) return new Uint8Array(data);
  throw new RastrumError(`${what} must be a Uint8Array or an ArrayBuffer`);
}
