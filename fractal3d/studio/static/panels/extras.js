// What a table holds besides its cells or maps. Edits keep all that, so it can be removed here.

import { element, iconButton } from "../common/dom.js";
import { without } from "../common/lists.js";
import { edit } from "../design/design.js";
import { store } from "../design/store.js";

/** @import { Table } from "../design/types.js" */

const LABELS = {
  shape: "Shape",
  trunk: "Trunk",
  leaf: "Leaf",
  color: "Color scheme",
  colors: "Own colors",
  weights: "Weights",
};

/** @type {WeakMap<HTMLElement, Table>} */
const shownTables = new WeakMap();

/** @type {(node: HTMLElement, table: Table) => void} */
export function drawExtras(node, table) {
  const present = Object.entries(LABELS).filter(([key]) => key in table);
  shownTables.set(node, table);
  node.hidden = !present.length;
  // A button that is replaced between a press and its release gets no click.
  if (node.dataset.keys === String(present)) return;
  node.dataset.keys = String(present);
  const chips = present.map(([key, label]) => {
    const remove = () => store.change(edit(without(shownTables.get(node) ?? table, key)));
    const button = iconButton("close", `Remove the ${label.toLowerCase()}`, remove);
    return element("span", { className: "extra" }, label, button);
  });
  node.replaceChildren(...chips);
}
