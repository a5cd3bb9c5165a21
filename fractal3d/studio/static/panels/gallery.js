// The catalog, and its filter.

import { askForImage } from "../common/api.js";
import { byId, find, press } from "../common/dom.js";
import { store } from "../design/store.js";
import { pictureCard } from "./cards.js";

/** @import { CatalogEntry } from "../design/types.js" */

/**
 * A tag such as 4d must be the entry's own. Any other word may be part of its name or description.
 * @type {(entry: CatalogEntry, word: string, allTags: Set<string>) => boolean}
 */
function matches({ name, description, tags }, word, allTags) {
  if (allTags.has(word)) return tags.includes(word) || name.split("-").includes(word);
  return [name, description, ...tags].join(" ").toLowerCase().includes(word);
}

/** @param {CatalogEntry[]} entries */
export function mountGallery(entries) {
  const filter = find("filter", HTMLInputElement);
  const chips = [...byId("tags").querySelectorAll("button")];
  const allTags = new Set(entries.flatMap((entry) => entry.tags));
  const typedWords = () => filter.value.toLowerCase().match(/\S+/g) ?? [];
  const cards = entries.map(({ name, description, fractal }) => {
    const fetchPicture = () => askForImage(`gallery/${encodeURIComponent(name)}`);
    const card = pictureCard(name, fetchPicture, () => store.begin({ name, fractal }));
    card.title = `${name}: ${description}`;
    return card;
  });

  function applyFilter() {
    /** @type {string[]} */
    const words = typedWords();
    cards.forEach((card, index) => {
      card.hidden = !words.every((word) => matches(entries[index], word, allTags));
    });
    for (const chip of chips) press(chip, words.includes(chip.value));
    byId("no-cards").hidden = cards.some((card) => !card.hidden);
  }

  function markPresent() {
    const { source } = store.design.fractal;
    for (const [index, card] of cards.entries()) press(card, entries[index].name === source);
  }

  for (const chip of chips) {
    chip.onclick = () => {
      const others = typedWords().filter((word) => !allTags.has(word));
      filter.value = [...others, ...(chip.ariaPressed === "true" ? [] : [chip.value])].join(" ");
      applyFilter();
    };
  }
  filter.oninput = applyFilter;
  byId("cards").replaceChildren(...cards);
  store.subscribe(markPresent);
  markPresent();
  applyFilter();
}
