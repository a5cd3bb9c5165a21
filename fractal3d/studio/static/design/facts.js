// The dimension, the count and the line on printing.

import { ask, connection } from "../common/api.js";
import { byId } from "../common/dom.js";
import { Latest } from "../common/latest.js";
import { store } from "./store.js";

/** @import { Design, Facts } from "./types.js" */

const SHOWN = /** @type {const} */ (["dimension", "pieces", "printing"]);

/** Its event "change" tells that `latest` has changed. */
class FactSheet extends EventTarget {
  /** @type {Facts | null} */
  latest = null;
  /** @type {Design | null} */
  #described = null;
  #describing = new Latest((signal) => this.#describe(signal));

  start() {
    store.subscribe(() => this.#follow());
    connection.addEventListener("found", () => this.#describing.restart());
    this.#follow();
  }

  #follow() {
    const { fractal, order } = store.settled;
    if (fractal === this.#described?.fractal && order === this.#described.order) return;
    this.#described = store.settled;
    byId("facts").ariaBusy = "true";
    this.#describing.restart();
  }

  /** @param {AbortSignal} signal */
  async #describe(signal) {
    const { fractal, order } = store.settled;
    /** @type {Facts | null} */
    const facts = await ask("describe", { fractal, order }, signal).catch(() => null);
    if (signal.aborted) return;
    this.latest = facts;
    for (const id of SHOWN) byId(id).textContent = facts?.[id] ?? "–";
    byId("facts").ariaBusy = "false";
    this.dispatchEvent(new Event("change"));
  }
}

export const facts = new FactSheet();
