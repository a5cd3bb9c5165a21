// Pasted text and files, and the choice among a file's entries.

import { ask, toBase64 } from "../common/api.js";
import { byId, element, find, press } from "../common/dom.js";
import { say, sentence } from "../common/messages.js";
import { contentOf, misreadIn, newDesign } from "../design/design.js";
import { store } from "../design/store.js";
import settings from "../settings.js";
import { openTab, reportInTab } from "./tabs.js";

/** @import { Table } from "../design/types.js" */

/** @typedef {{ name: string, data: string }} Upload */

/**
 * @typedef {object} Reply
 * @property {[entry: string, label: string][]} entries
 * @property {string | null} entry
 * @property {Table} [fractal]
 * @property {string[]} [notes]
 * @property {string} [problem]
 */

const MEGABYTE = 1e6;

/** @type {{ upload: Upload, fractal: Table } | null} */
let lastImport = null;
let reading = new AbortController();

/** @type {(upload: Upload, entry?: string) => Promise<void>} */
async function read(upload, entry) {
  reading.abort();
  reading = new AbortController();
  say("");
  /** @type {Reply} */
  const reply = await ask("import", { ...upload, entry }, reading.signal);
  drawEntries(upload, reply);
  const { fractal, notes = [], problem = "" } = reply;
  if (!fractal) throw new Error(problem);
  const { look, export: exportSettings, key, fractal: present } = store.design;
  const design = newDesign({ fractal, look, export: exportSettings }, true);
  // Leafing through a file keeps one design, and not one for each entry.
  const isLeafing = upload === lastImport?.upload && present === lastImport.fractal;
  store.change(isLeafing ? { ...design, key } : design);
  lastImport = { upload, fractal };
  say(notes.map(sentence).join(" "));
}

/** @type {(upload: Upload, reply: Reply) => void} */
function drawEntries(upload, { entries, entry: chosen }) {
  const list = byId("entry-list");
  const hadFocus = list.contains(document.activeElement);
  const buttons = entries.map(([entry, label]) => {
    const button = element(
      "button",
      { onclick: () => read(upload, entry).catch(reportInTab) },
      label,
    );
    press(button, entry === chosen);
    return button;
  });
  list.replaceChildren(...buttons);
  if (hadFocus) buttons.find((button) => button.ariaPressed === "true")?.focus();
  byId("entries").hidden = !entries.length;
  byId("entries-title").textContent = `${upload.name} has ${entries.length} entries`;
  if (entries.length) openTab("import");
}

/** @param {File} file one that the studio has saved */
async function openDesign(file) {
  const parsed = await new Response(file).json().catch((error) => {
    throw new Error(`${file.name} is not valid JSON: ${error.message}`);
  });
  const content = contentOf(parsed);
  if (!content) throw new Error(`${file.name} is not a design that the studio has saved.`);
  const misread = misreadIn(parsed, content);
  if (misread) throw new Error(`${file.name} has ${misread}, which a design cannot have.`);
  store.change(newDesign(content, true));
}

/** @param {File} file */
async function readFile(file) {
  if (file.size > settings.mostFileBytes) {
    const most = settings.mostFileBytes / MEGABYTE;
    throw new Error(`the studio reads files of up to ${most} MB. The command line takes more.`);
  }
  if (file.name.toLowerCase().endsWith(".json")) return openDesign(file);
  return read({ name: file.name, data: toBase64(new Uint8Array(await file.arrayBuffer())) });
}

export function mountImporting() {
  const chooser = find("file", HTMLInputElement);
  const text = find("text", HTMLTextAreaElement);
  byId("read-text").onclick = () =>
    readFile(new File([text.value], "pasted.txt")).catch(reportInTab);
  chooser.onchange = async () => {
    const [file] = chooser.files ?? [];
    if (file) await readFile(file).catch(reportInTab);
    chooser.value = ""; // so that the same file can be chosen again
  };
  addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
  addEventListener("drop", (event) => {
    const [file] = event.dataTransfer?.files ?? [];
    if (!file) return;
    event.preventDefault();
    readFile(file).catch(reportInTab);
  });
}
