// Opening designs: those that are kept, and those that an address names.

import { ask } from "../common/api.js";
import { areEqual } from "../common/lists.js";
import { report, say } from "../common/messages.js";
import { readAddress } from "./address.js";
import { contentOf, HOME, newDesign } from "./design.js";
import { keeper } from "./keeper.js";
import { store } from "./store.js";

/** @import { Address, Content, Design } from "./types.js" */

/** @param {string} id */
export async function fetchKept(id) {
  /** @type {{ design: unknown, revision: string }} */
  const { design, revision } = await ask("designs/open", { id });
  return { content: /** @type {Content} */ (contentOf(design)), filing: { id, revision } };
}

/** @param {string} id */
export async function openKept(id) {
  const filing = { id, revision: null };
  store.change(await designAt({ content: null, filing, isUnsaved: false }));
}

/**
 * An address may be older than its file, as a bookmark is. It then opens as a design of its own,
 * so that editing it cannot undo later work.
 * @param {Address} address
 * @returns {Promise<Design>}
 */
async function designAt({ content, filing, isUnsaved }) {
  const kept =
    filing &&
    (await fetchKept(filing.id).catch((error) => {
      if (!content) throw error;
      return null;
    }));
  const shown = content ?? /** @type {Content} */ (kept?.content);
  if (!kept) return newDesign(shown, isUnsaved);
  const isSaved = areEqual({ ...shown, ...HOME }, { ...kept.content, ...HOME });
  const isAhead = isUnsaved && filing.revision === kept.filing.revision;
  if (!isSaved && !isAhead) return newDesign(shown, isUnsaved);
  const design = newDesign(shown, true);
  keeper.adopt(design, kept.filing, isSaved);
  return design;
}

/** @param {string} text */
async function designIn(text) {
  const address = readAddress(text);
  if (!address) throw new Error("this address holds no design. It may have been cut short.");
  return designAt(address);
}

/** The page's address, or else the one that was last seen. It is no step of the history. */
export async function openFirstDesign() {
  const own = location.hash.slice(1);
  try {
    /** @type {{ address: string }} */
    const { address } = own ? { address: own } : await ask("address");
    if (address) store.amend(await designIn(address));
  } catch (error) {
    if (own) report(error);
  }
}

export function followAddress() {
  addEventListener("hashchange", async ({ newURL }) => {
    const text = new URL(newURL).hash.slice(1);
    say("");
    try {
      if (text) store.change(await designIn(text));
    } catch (error) {
      report(error);
      store.amend({}); // which writes the present design's address again
    }
  });
}
