// The command lines that do what the page shows.

import { flagOf } from "../keywords.js";
import { make } from "./dom.js";

/**
 * A command's phrases: its start, and each flag with its value.
 *
 * @param {string} verb
 * @param {string} model The file's path.
 * @param {object} options In camel case.
 */
export function command(verb, model, options) {
  const flags = Object.entries(options).filter(([, value]) => value !== undefined);
  return [
    `rastrum ${verb} ${quoted(model.startsWith("-") ? `./${model}` : model)}`,
    ...flags.map(([keyword, value]) => `--${flagOf(keyword)} ${quoted(String(value))}`),
  ];
}

/**
 * Shows a command so that its lines break between phrases.
 *
 * @param {HTMLElement} element
 * @param {string[]} phrases
 */
export function showCommand(element, phrases) {
  element.replaceChildren(...phrases.flatMap((phrase) => [" ", make("span", {}, phrase)]).slice(1));
}

/**
 * One word, for a POSIX shell.
 *
 * @param {string} word
 */
function quoted(word) {
  return /^[\w.,+/-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/**
 * The name of a model's picture. That of the kind `render` is the one that the command gives it.
 *
 * @param {string} model
 * @param {string} kind
 */
export function pictureName(model, kind) {
  return `${model.replace(/^.*\//s, "").replace(/(?<=.)\.[^.]*$/s, "")}-${kind}.png`;
}
