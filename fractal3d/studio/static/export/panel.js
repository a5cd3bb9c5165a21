// The export panel. All its settings are in the design, and it is drawn from there.

import { ask } from "../common/api.js";
import { element } from "../common/dom.js";
import { report } from "../common/messages.js";
import { Card } from "./card.js";
import { fieldsOf, SECTIONS } from "./sections.js";
import { contextOf } from "./settings.js";

/** @import { Choices, Host } from "./types.js" */

/** @param {HTMLElement} container @param {Host} host */
export function mountExport(container, host) {
  /** @type {Choices | null} */
  let choices = null;
  const cards = SECTIONS.map((section, index) => new Card(section, host, () => toggle(index)));

  /** One card is open at most. @param {number} chosen */
  function toggle(chosen) {
    cards.forEach((card, index) => {
      card.isOpen = index === chosen && !card.isOpen;
    });
    cards[chosen].node.scrollIntoView({ block: "nearest" });
  }

  function update() {
    const context = contextOf(host, choices);
    for (const card of cards) card.update(context);
  }

  cards.forEach((card, index) => {
    card.isOpen = index === 0;
  });
  container.append(element("div", { className: "export" }, ...cards.map((card) => card.node)));
  host.subscribe(update);
  update();
  ask("export/choices").then((/** @type {Choices} */ fetched) => {
    choices = fetched;
    for (const card of cards) card.addControls(fieldsOf(fetched));
    update();
  }, report);
}
