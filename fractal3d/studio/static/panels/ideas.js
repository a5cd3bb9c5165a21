// "Surprise me", and a row of designs like the present one.

import { ask, askForImage } from "../common/api.js";
import { byId, find, press } from "../common/dom.js";
import { report, say } from "../common/messages.js";
import { shortened } from "../design/design.js";
import { store } from "../design/store.js";
import { pictureCard } from "./cards.js";

/** @import { Table } from "../design/types.js" */

const SUFFIX = " variation";

const newSeed = () => crypto.getRandomValues(new Uint32Array(1))[0];

/** @type {Map<Table, HTMLElement>} the cards of the row, by their fractals */
let offered = new Map();
/** @type {Table | null} */
let original = null;

async function surprise() {
  store.begin({ fractal: await ask("surprise", { seed: newSeed() }) });
}

async function offerVariations() {
  const { fractal, name, order, look } = store.design;
  /** @type {Table[]} */
  const variations = await ask("variations", { fractal, seed: newSeed() });
  const newName = shortened(name.endsWith(SUFFIX) ? name : name + SUFFIX);
  original = fractal;
  offered = new Map();
  for (const [index, variation] of variations.entries()) {
    const fetchPicture = () => askForImage("picture", { fractal: variation, order, look });
    const choose = () => store.begin({ name: newName, fractal: variation, order });
    offered.set(variation, pictureCard(`Variation ${index + 1}`, fetchPicture, choose));
  }
  byId("variation-list").replaceChildren(...offered.values());
  byId("variations").hidden = false;
  follow();
}

/** The row stays for as long as the user chooses from it. */
function follow() {
  const { fractal } = store.design;
  for (const [variation, card] of offered) press(card, variation === fractal);
  if (fractal !== original && !offered.has(fractal)) close();
}

function close() {
  byId("variations").hidden = true;
}

/** @type {(id: string, work: () => Promise<void>) => void} */
function bind(id, work) {
  const button = find(id, HTMLButtonElement);
  button.onclick = async () => {
    if (button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    say("");
    await work().catch(report);
    button.ariaBusy = "false";
  };
}

export function mountIdeas() {
  bind("surprise", surprise);
  bind("more-like-this", offerVariations);
  byId("close-variations").onclick = close;
  store.subscribe(follow);
}
