// The page's side of the worker.

/** @import { Tasks } from "./worker.js" */

const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
/** @type {Error | undefined} */
let failure;
/** @type {Set<(error: Error) => void>} Each holds on to its answer, so it leaves once that has come. */
const waiting = new Set();
worker.onerror = () => {
  failure = new Error("the page's worker did not start");
  for (const reject of waiting) reject(failure);
};

/**
 * @template {keyof Tasks} K
 * @param {K} task
 * @param {Parameters<Tasks[K]>} input
 * @returns {Promise<Awaited<ReturnType<Tasks[K]>>>}
 */
export function ask(task, ...input) {
  if (failure) return Promise.reject(failure);
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ task, input, port: port2 }, [port2]);
  return new Promise((resolve, reject) => {
    waiting.add(reject);
    port1.onmessage = ({ data }) => {
      waiting.delete(reject);
      port1.close();
      if ("error" in data) reject(new Error(data.error));
      else resolve(data.output);
    };
  });
}
