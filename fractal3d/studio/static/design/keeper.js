// Saves every kept design at each change, and keeps the address up to date.

import { ask, connection } from "../common/api.js";
import { Latest } from "../common/latest.js";
import { reasonFor, say } from "../common/messages.js";
import { addressText, fitsInAddress } from "./address.js";
import { HOME, savedPartOf, unusedName } from "./design.js";
import { store } from "./store.js";

/** @import { Design, Filing } from "./types.js" */

const ID_BYTES = 8;

function newFiling() {
  const bytes = [...crypto.getRandomValues(new Uint8Array(ID_BYTES))];
  return { id: bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(""), revision: null };
}

/** Its events are "status", and "shelf" when the list of kept designs has changed. */
class Keeper extends EventTarget {
  /** @type {Map<symbol, Filing>} */
  #filings = new Map();
  /** @type {Map<symbol, Design>} the last that was written or read */
  #saved = new Map();
  /** @type {Map<symbol, Design>} */
  #waiting = new Map();
  #saving = new Latest(() => this.#saveAll());
  #remembering = new Latest(() => this.#rememberAddress());
  #hasFailed = false;
  /** @type {Map<symbol, Design>} kept designs as they were when the user went on to another */
  #finished = new Map();
  #present = store.design;
  /** Whether undo has gone back into a finished design. Its file then stays as it is. */
  #isInThePast = false;

  start() {
    store.subscribe(() => this.#follow());
    connection.addEventListener("found", () => this.#follow());
    addEventListener("beforeunload", (event) => {
      if (this.#wouldLoseWork) event.preventDefault();
    });
    this.#follow();
  }

  get status() {
    const { key, isKept } = store.settled;
    if (!isKept || this.#isInThePast) return "loose";
    if (!this.#waiting.has(key)) return "saved";
    return this.#hasFailed ? "failed" : "saving";
  }

  /** Of the present design's file. */
  get id() {
    const { key, isKept } = store.settled;
    return isKept && !this.#isInThePast ? this.#filings.get(key)?.id : undefined;
  }

  keep() {
    if (this.#isInThePast) store.change({ isKept: true });
    else store.amend({ isKept: true });
  }

  /**
   * Before the store shows a design that came from this file.
   * @param {Design} design
   * @param {Filing} filing
   * @param {boolean} isSaved
   */
  adopt(design, filing, isSaved) {
    this.#filings.set(design.key, filing);
    if (isSaved) this.#saved.set(design.key, design);
  }

  /** @param {string} id */
  async delete(id) {
    const isPresent = id === this.id;
    for (const [key, filing] of this.#filings) {
      if (filing.id !== id) continue;
      this.#saved.delete(key);
      this.#waiting.delete(key);
    }
    if (isPresent) store.amend({ isKept: false });
    await ask("designs/delete", { id });
    this.dispatchEvent(new Event("shelf"));
  }

  /** The address holds the present design, if that is small. */
  get #wouldLoseWork() {
    const present = store.settled;
    return [...this.#waiting.values()].some((one) => one !== present || !fitsInAddress(one));
  }

  /**
   * A file follows an undo back to before the first edit. And no address holds a large design.
   * @param {Design} design
   */
  #mustBeKept(design) {
    const { key } = design;
    const hasFile = this.#saved.has(key) || this.#waiting.has(key);
    return hasFile || (!this.#filings.has(key) && !fitsInAddress(design));
  }

  #follow() {
    if (store.isInGesture) return;
    const { design } = store;
    const { key } = design;
    this.#protectFinished(design);
    if (this.#isInThePast) {
      this.#publish();
      return;
    }
    if (!design.isKept && this.#mustBeKept(design)) {
      store.amend({ isKept: true });
      return;
    }
    // What waits may be the step that has just been undone.
    if (design.isKept && (this.#waiting.has(key) || !isSame(design, this.#saved.get(key)))) {
      if (!this.#filings.has(key)) this.#filings.set(key, newFiling());
      this.#waiting.set(key, design);
    }
    if (this.#waiting.size) this.#saving.request();
    this.#publish();
  }

  /**
   * An edit of an earlier version of a finished design begins a file of its own.
   * @param {Design} design
   */
  #protectFinished(design) {
    const { key } = design;
    const before = this.#present;
    this.#present = design;
    if (before.key !== key && before.isKept && !this.#isInThePast)
      this.#finished.set(before.key, before);
    const finished = this.#finished.get(key);
    if (finished && !store.isReplaying) {
      this.#finished.delete(key);
      if (this.#isInThePast) this.#filings.set(key, newFiling());
    }
    this.#isInThePast = Boolean(
      finished && store.isReplaying && !isSame({ ...design, ...HOME }, { ...finished, ...HOME }),
    );
  }

  #publish() {
    const design = store.settled;
    const content = savedPartOf(design);
    const fits = fitsInAddress(content);
    const text = addressText({
      content: fits ? content : null,
      filing: design.isKept || !fits ? (this.#filings.get(design.key) ?? null) : null,
      isUnsaved: this.#waiting.has(design.key),
    });
    if (location.hash !== `#${text}`) history.replaceState(null, "", `#${text}`);
    this.#remembering.request();
    this.dispatchEvent(new Event("status"));
  }

  /** A new page starts there. If it cannot be written, a design's own file will say why. */
  async #rememberAddress() {
    await ask("address", { address: location.hash.slice(1) }).catch(() => {});
  }

  async #saveAll() {
    try {
      for (const design of [...this.#waiting.values()]) await this.#save(design);
      this.#hasFailed = false;
      this.dispatchEvent(new Event("shelf"));
    } catch (error) {
      const reason = reasonFor(error);
      if (reason) say(`The design is not saved. ${reason}`);
      this.#hasFailed = true;
    }
    this.#publish();
  }

  /** @param {Design} design */
  async #save(design) {
    const { key } = design;
    const { id, revision: replaces } = /** @type {Filing} */ (this.#filings.get(key));
    /** @type {{ revision: string | null }} */
    const { revision } = await ask("designs/save", { id, design: savedPartOf(design), replaces });
    if (revision === null) {
      await this.#saveBeside(key);
      return;
    }
    this.#filings.set(key, { id, revision });
    this.#saved.set(key, design);
    if (this.#waiting.get(key) === design) this.#waiting.delete(key);
  }

  /**
   * Another tab's work is in the design's file. So it gets a file and a name of its own.
   * @param {symbol} key
   */
  async #saveBeside(key) {
    /** @type {{ designs: { name: string }[] }} */
    const { designs } = await ask("designs");
    const design = this.#waiting.get(key);
    if (!design) return;
    const taken = designs.map((kept) => kept.name);
    const name = unusedName(design.name, taken);
    for (const versions of [this.#waiting, this.#finished]) {
      const version = versions.get(key);
      if (version) versions.set(key, { ...version, name });
    }
    this.#filings.set(key, newFiling());
    store.rename(key, design.name, name);
    say(`Another tab has changed this design, so your version is kept as “${name}”.`);
    this.#saving.request();
  }
}

/** @type {(design: Design, other: Design | undefined) => boolean} */
function isSame(design, other) {
  const fields = /** @type {(keyof Design)[]} */ (Object.keys(design));
  return fields.every((field) => design[field] === other?.[field]);
}

export const keeper = new Keeper();
