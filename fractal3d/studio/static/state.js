// The design, its history, and the address that holds it.

import { toBase64 } from "./api.js";
import settings from "./settings.js";

export const byId = (id) => document.getElementById(id);
export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// What depends on no number of maps or cells.
export const shapesOf = (fractal) => Object.fromEntries(Object.entries(fractal).filter(([key]) => ["shape", "trunk", "color"].includes(key)));

export const HOME = { azimuth: settings.azimuth, elevation: settings.elevation, stand: null };
const START = { fractal: { source: "menger" }, order: null, look: null, ...HOME };
const past = [], listeners = [];
let saving;

function fromAddress() {
  try {
    const bytes = Uint8Array.from(atob(location.hash.slice(1)), (c) => c.charCodeAt(0));
    const saved = JSON.parse(new TextDecoder().decode(bytes));
    return Object.fromEntries(Object.keys(START).map((key) => [key, saved[key] ?? START[key]]));
  } catch {
    return { ...START };
  }
}

export const design = fromAddress();

function writeAddress() {
  history.replaceState(null, "", `#${toBase64(new TextEncoder().encode(JSON.stringify(design)))}`);
}

// Browsers limit how often the address may change, so a moving camera waits until it rests.
export function remember() {
  clearTimeout(saving);
  saving = setTimeout(writeAddress, 150);
}

export const onChange = (listener) => listeners.push(listener);

function apply(changes, origin) {
  Object.assign(design, changes);
  byId("undo").disabled = !past.length;
  say("");
  writeAddress();
  listeners.forEach((listener) => listener(origin));
}

// `origin` names the editor that made the change, which need not draw itself again.
export function change(changes, origin) {
  past.push({ ...design });
  if (past.length > 200) past.shift();
  apply("fractal" in changes || "order" in changes ? { stand: null, ...changes } : changes, origin);
}

export function undo() {
  if (past.length) apply(past.pop());
}

export function say(text) {
  Object.assign(byId("message"), { textContent: text, hidden: !text });
}

export function report(error) {
  if (error.name === "AbortError") return;
  say(error instanceof TypeError ? "The studio's server does not answer. Is it still running?" : error.message);
}
