// The designs that the user has kept.

import { ask, askForImage } from "../common/api.js";
import { byId, element, iconButton, press } from "../common/dom.js";
import { Latest } from "../common/latest.js";
import { report, say } from "../common/messages.js";
import { newDesign, savedPartOf, shortened } from "../design/design.js";
import { keeper } from "../design/keeper.js";
import { fetchKept, openKept } from "../design/opening.js";
import { store } from "../design/store.js";
import { pictureCard } from "./cards.js";
import { isOpen, tabs } from "./tabs.js";

/** @typedef {{ id: string, name: string, revision: string, changed: number }} Summary */

const DATES = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @type {Map<string, { summary: Summary, restore: () => void }>} by id */
const deleted = new Map();

/**
 * Its row stays until it is restored, so that no other slides under the pointer.
 * @param {Summary} summary
 */
async function remove(summary) {
  const { id, name } = summary;
  const { content } = await fetchKept(id);
  const restore = () => {
    say("");
    if (deleted.delete(id)) store.change(newDesign(content, true));
  };
  deleted.set(id, { summary, restore });
  await keeper.delete(id);
  say(`Deleted “${name}”.`, { label: "Undo", run: restore });
}

/** @type {(name: string, restore: () => void) => HTMLElement} */
function deletedRowOf(name, restore) {
  const button = element("button", { onclick: restore }, "Restore");
  return element("li", { className: "deleted" }, button, element("span", {}, `Deleted “${name}”`));
}

/** @param {Summary} summary */
function rowOf(summary) {
  const { id, name, changed } = summary;
  const open = () => id === keeper.id || openKept(id).catch(report);
  const card = pictureCard(name, () => askForImage("designs/picture", { id }), open);
  card.append(element("small", {}, DATES.format(1000 * changed)));
  card.value = id;
  const remover = iconButton("trash", `Delete ${name}`, () => {
    remover.disabled = true;
    remove(summary).catch((error) => {
      remover.disabled = false;
      report(error);
    });
  });
  return element("li", {}, card, remover);
}

function copyPresent() {
  const content = savedPartOf(store.design);
  store.change(newDesign({ ...content, name: shortened(`${content.name} copy`) }, true));
}

export function mountShelf() {
  /** @type {Map<string, HTMLElement>} by id and revision, so that pictures are fetched once */
  let rows = new Map();

  function markPresent() {
    for (const card of byId("kept").querySelectorAll("button.card")) {
      press(card, card.getAttribute("value") === keeper.id);
    }
  }

  async function list() {
    /** @type {{ designs: Summary[], folder: string }} */
    const { designs, folder } = await ask("designs");
    const before = rows;
    rows = new Map();
    const present = designs.filter(({ id }) => !deleted.has(id));
    const all = [...present, ...[...deleted.values()].map(({ summary }) => summary)];
    for (const summary of all.toSorted((a, b) => b.changed - a.changed)) {
      const restore = deleted.get(summary.id)?.restore;
      const version = `${summary.id} ${restore ? "deleted" : summary.revision}`;
      rows.set(
        version,
        before.get(version) ?? (restore ? deletedRowOf(summary.name, restore) : rowOf(summary)),
      );
    }
    if (String([...rows.keys()]) !== String([...before.keys()])) {
      byId("kept").replaceChildren(...rows.values());
    }
    byId("none-kept").hidden = all.length > 0;
    byId("folder").textContent = folder;
    markPresent();
  }

  const listing = new Latest(() => list().catch(report));
  const refresh = () => isOpen("shelf") && listing.request();
  tabs.addEventListener("change", refresh);
  keeper.addEventListener("shelf", refresh);
  keeper.addEventListener("status", markPresent);
  addEventListener("focus", refresh);
  byId("copy-design").onclick = copyPresent;
}
