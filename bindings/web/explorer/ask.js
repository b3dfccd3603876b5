// The page's side of the worker.

/** @import { Tasks } from "./worker.js" */

const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
/** @type {Promise<never>} */
const broken = new Promise((_, reject) => {
  worker.onerror = () => reject(new Error("the page's worker did not start"));
});

/**
 * @template {keyof Tasks} K
 * @param {K} task
 * @param {Parameters<Tasks[K]>} input
 * @returns {Promise<Awaited<ReturnType<Tasks[K]>>>}
 */
export function ask(task, ...input) {
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ task, input, port: port2 }, [port2]);
  return new Promise((resolve, reject) => {
    broken.catch(reject);
    port1.onmessage = ({ data }) => {
      port1.close();
      if ("error" in data) reject(new Error(data.error));
      else resolve(data.output);
    };
  });
}
