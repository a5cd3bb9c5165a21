// The design's name, whether it is saved, and undo and redo.

import { byId, fill, find, revert } from "../common/dom.js";
import { shortened } from "../design/design.js";
import { keeper } from "../design/keeper.js";
import { store } from "../design/store.js";
import settings from "../settings.js";

const STATUS_TEXTS = { loose: "", saving: "Saving…", saved: "Saved", failed: "Not saved" };

const nameField = find("name", HTMLInputElement);

function draw() {
  const { name } = store.design;
  fill(nameField, name);
  document.title = `${name} · fractal3d studio`;
  find("undo", HTMLButtonElement).disabled = !store.canUndo;
  find("redo", HTMLButtonElement).disabled = !store.canRedo;
  byId("keep").hidden = keeper.status !== "loose";
  byId("saved").textContent = STATUS_TEXTS[keeper.status];
  byId("saved").dataset.status = keeper.status;
}

/** What a message offers to undo, such as a deletion, is the latest step. */
function undo() {
  const offer = byId("message-action");
  if (!offer.hidden && offer.textContent === "Undo") offer.click();
  else store.undo();
}

function rename() {
  const name = shortened(nameField.value.trim());
  if (name && name !== store.design.name) store.change({ name, isKept: true });
  revert(nameField);
}

/**
 * Text that is no part of the design has the browser's own undo. A field that shows the design
 * must not, or the browser would put an old value back and so make a new edit.
 * @param {EventTarget | null} target
 */
const hasOwnUndo = (target) => target instanceof Element && target.matches("[data-own-undo]");

/** @param {KeyboardEvent} event */
function takeShortcut(event) {
  const key = event.key.toLowerCase();
  const isShortcut = (event.ctrlKey || event.metaKey) && !event.altKey && ["z", "y"].includes(key);
  if (!isShortcut || hasOwnUndo(event.target)) return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) store.redo();
  else if (!(event.target instanceof HTMLInputElement && revert(event.target))) undo();
}

export function mountHeader() {
  nameField.maxLength = settings.longestName;
  nameField.onchange = rename;
  nameField.onkeydown = ({ key }) => {
    if (key === "Escape") revert(nameField);
    if (key === "Escape" || key === "Enter") nameField.blur();
  };
  byId("keep").onclick = () => keeper.keep();
  byId("undo").onclick = undo;
  addEventListener("beforeunload", (event) => {
    if (nameField.value.trim() !== store.design.name) event.preventDefault();
  });
  byId("redo").onclick = () => store.redo();
  addEventListener("keydown", takeShortcut);
  store.subscribe(draw);
  keeper.addEventListener("status", draw);
  draw();
}
