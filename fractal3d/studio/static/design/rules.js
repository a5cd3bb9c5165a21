// What the server makes of a design's table. Editors need it for a name from the catalog, say.

import { ask, connection } from "../common/api.js";
import { reasonFor } from "../common/messages.js";
import { unsliced } from "./design.js";

/** @import { Rule, Table } from "./types.js" */

/** @typedef {{ rule?: Rule, problem?: string }} Reading Both are missing while it is awaited. */

const MOST_READINGS = 12;
/** A table with any other key is not the generator or the maps that it lists. */
const NEUTRAL_KEYS = ["name", "description", "credit", "up", "shape", "trunk", "color"];

/** Its event "reading" tells that one has come. */
export const rules = new EventTarget();

/** @type {Map<string, Reading>} */
const readings = new Map();
/** @type {WeakMap<Table, string>} */
const texts = new WeakMap();

connection.addEventListener("found", () => {
  for (const [text, { rule }] of readings) if (!rule) readings.delete(text);
  rules.dispatchEvent(new Event("reading"));
});

/**
 * Asks for it, the first time.
 * @param {Table} fractal
 * @returns {Reading}
 */
export function readingOf(fractal) {
  const text = texts.get(fractal) ?? JSON.stringify(unsliced(fractal));
  texts.set(fractal, text);
  if (!readings.has(text)) read(unsliced(fractal), text);
  return readings.get(text) ?? {};
}

/** @type {(fractal: Table, text: string) => Promise<void>} */
async function read(fractal, text) {
  readings.set(text, {});
  for (const old of [...readings.keys()].slice(0, -MOST_READINGS)) readings.delete(old);
  try {
    readings.set(text, { rule: await ask("rule", { fractal }) });
  } catch (error) {
    readings.set(text, { problem: reasonFor(error) ?? "The studio's server does not answer." });
  }
  rules.dispatchEvent(new Event("reading"));
}

/** @type {(fractal: Table, keys: string[]) => boolean} */
export const hasOnly = (fractal, keys) =>
  Object.keys(unsliced(fractal)).every((key) => keys.includes(key) || NEUTRAL_KEYS.includes(key));
