// The tabs. Only the open panel is drawn.

import { byId } from "../common/dom.js";
import { reasonFor, say, withdraw } from "../common/messages.js";
import { rules } from "../design/rules.js";
import { store } from "../design/store.js";

/** @type {Record<string, number | undefined>} */
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

const buttons = [...byId("tabs").querySelectorAll("button")];
const names = buttons.map((button) => button.getAttribute("aria-controls") ?? "");

/** Its event "change" tells that another is open. */
export const tabs = new EventTarget();

/** @param {string} name */
export const isOpen = (name) => !byId(name).hidden;

/** @param {string} chosen */
export function openTab(chosen) {
  names.forEach((name, index) => {
    buttons[index].ariaSelected = String(name === chosen);
    buttons[index].tabIndex = name === chosen ? 0 : -1;
    byId(name).hidden = name !== chosen;
  });
  tabs.dispatchEvent(new Event("change"));
}

/**
 * Draw a panel when it opens, and while it is open at each change of the design.
 * @param {string} name
 * @param {() => void} draw
 */
export function whileOpen(name, draw) {
  const drawIfOpen = () => isOpen(name) && draw();
  tabs.addEventListener("change", drawIfOpen);
  rules.addEventListener("reading", drawIfOpen);
  store.subscribe(drawIfOpen);
}

/**
 * For a refusal that is of no use once the user has gone on to another tab.
 * @param {unknown} error
 */
export function reportInTab(error) {
  const reason = reasonFor(error);
  if (!reason) return;
  say(reason);
  tabs.addEventListener("change", () => withdraw(reason), { once: true });
}

export function mountTabs() {
  buttons.forEach((button, index) => {
    button.onclick = () => openTab(names[index]);
    button.onkeydown = (event) => {
      const step = STEPS[event.key];
      if (!step) return;
      event.preventDefault();
      const next = (index + step + names.length) % names.length;
      buttons[next].focus();
      openTab(names[next]);
    };
  });
}
