// Two rules in turn. A composition becomes the design only once the server has accepted it.

import { ask } from "../common/api.js";
import { byId, find } from "../common/dom.js";
import { report, say } from "../common/messages.js";
import { facts } from "../design/facts.js";
import { store } from "../design/store.js";

/** @import { CatalogEntry } from "../design/types.js" */

const PLACES = ["first", "second"];
const PRESENT = "";
const USUAL_SECOND = { flat: "vicsek-2d", solid: "vicsek" };

/** @param {CatalogEntry[]} entries */
export function mountCompose(entries) {
  const selects = PLACES.map((id) => find(id, HTMLSelectElement));
  const second = selects[1];
  let isSecondChosen = false;

  /** @param {HTMLSelectElement} select */
  const partOf = (select) => entries.find(({ name }) => name === select.value) ?? store.design;

  async function compose() {
    const parts = selects.map(partOf);
    const repeats = PLACES.map((id) => find(`${id}-times`, HTMLInputElement).valueAsNumber || 1);
    const fractal = { compose: parts.map((part) => part.fractal), repeats };
    say("");
    await ask("rule", { fractal });
    store.begin({ name: parts.map((part) => part.name).join(" + "), fractal }, true);
  }

  function suggestSecond() {
    if (!isSecondChosen) second.value = USUAL_SECOND[facts.latest?.space === 2 ? "flat" : "solid"];
  }

  for (const select of selects) {
    const options = entries.map(({ name }) => new Option(name));
    select.replaceChildren(new Option("the current design", PRESENT), ...options);
  }
  second.onchange = () => {
    isSecondChosen = true;
  };
  facts.addEventListener("change", suggestSecond);
  suggestSecond();
  const button = find("compose-them", HTMLButtonElement);
  button.onclick = () => compose().catch(report);
  button.disabled = false;
  byId("swap-parts").onclick = () => {
    const values = selects.map((select) => select.value).reverse();
    for (const [index, select] of selects.entries()) select.value = values[index];
    isSecondChosen = true;
  };
}
