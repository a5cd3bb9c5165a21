// One passing message at a time. It goes with the next change of the design.

import { Disconnected } from "./api.js";
import { byId } from "./dom.js";

/** The library begins with the key of the table at fault, which the page does not show. */
const TABLE_KEY = /^(generator|maps|compose|source|red): /;

/** @param {string} text as the library words it. A name such as a file's stays as it is */
export const capitalized = (text) =>
  text.replace(/^[a-z]+(?: |$)/, (word) => word[0].toUpperCase() + word.slice(1));

/** @param {string} text */
export const sentence = (text) => capitalized(/[.?!]$/.test(text) ? text : `${text}.`);

/**
 * @param {string} text empty for none
 * @param {{ label: string, run: () => void }} [action]
 */
export function say(text, action) {
  const button = byId("message-action");
  byId("message").textContent = text;
  byId("message-box").hidden = !text;
  button.hidden = !action;
  button.textContent = action?.label ?? "";
  button.onclick = action?.run ?? null;
}

/** @param {string} text it goes, unless another message has taken its place */
export function withdraw(text) {
  if (byId("message").textContent === text) say("");
}

/**
 * Null for work that was called off, and for a lost server, which has a banner of its own.
 * @param {unknown} error
 */
export function reasonFor(error) {
  if (!(error instanceof Error)) return String(error);
  return error.name === "AbortError" || error instanceof Disconnected
    ? null
    : sentence(error.message.replace(TABLE_KEY, ""));
}

/** @param {unknown} error */
export function report(error) {
  const reason = reasonFor(error);
  if (reason) say(reason);
}
