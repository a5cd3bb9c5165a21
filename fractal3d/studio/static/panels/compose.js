// Two rules in turn. A composition becomes the design only once the server has accepted it.

import { ask } from "../common/api.js";
import { byId, find } from "../common/dom.js";
import { say } from "../common/messages.js";
import { facts } from "../design/facts.js";
import { store } from "../design/store.js";
import { reportInTab } from "./tabs.js";

/** @import { CatalogEntry } from "../design/types.js" */

const PLACES = ["first", "second"];
const PRESENT = "";
const USUAL_SECOND = { flat: "vicsek-2d", solid: "vicsek" };

/**
 * A set on the line goes with any other, and so does one whose space is not known.
 * @type {(one?: number, other?: number) => boolean}
 */
const goTogether = (one = 1, other = 1) => one === other || one === 1 || other === 1;

/** @param {CatalogEntry[]} entries */
export function mountCompose(entries) {
  const selects = PLACES.map((id) => find(id, HTMLSelectElement));
  const [first, second] = selects;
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

  /** @param {string} choice */
  const spaceOf = (choice) => (entries.find(({ name }) => name === choice) ?? facts.latest)?.space;

  function offerPartners() {
    const space = spaceOf(first.value);
    for (const option of second.options) {
      option.hidden = !goTogether(space, spaceOf(option.value));
      option.disabled = option.hidden; // Safari lists hidden options
    }
    isSecondChosen &&= goTogether(space, spaceOf(second.value));
    if (!isSecondChosen) second.value = USUAL_SECOND[space === 2 ? "flat" : "solid"];
  }

  for (const select of selects) {
    const options = entries.map(({ name }) => new Option(name));
    select.replaceChildren(new Option("the current design", PRESENT), ...options);
  }
  second.onchange = () => {
    isSecondChosen = true;
  };
  first.onchange = offerPartners;
  facts.addEventListener("change", offerPartners);
  offerPartners();
  const button = find("compose-them", HTMLButtonElement);
  button.onclick = () => compose().catch(reportInTab);
  button.disabled = false;
  byId("swap-parts").onclick = () => {
    const values = selects.map((select) => select.value).reverse();
    for (const [index, select] of selects.entries()) select.value = values[index];
    isSecondChosen = true;
    offerPartners();
  };
}
