// One passing message at a time. It goes with the next change of the design.

import { Disconnected } from "./api.js";
import { byId } from "./dom.js";

/** The library begins with the key of the table at fault, which the page does not show. */
const TABLE_KEY = /^(generator|maps|compose|source|red): /;

/** @param {string} text as the library words it, with a small first letter */
export function sentence(text) {
  const capitalized = text.replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1));
  return /[.?!]$/.test(text) ? capitalized : `${capitalized}.`;
}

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
