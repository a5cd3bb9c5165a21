// The one design from which the editors and the picture are drawn, and its history.

import { newDesign } from "./design.js";

/** @import { Content, Design, Table } from "./types.js" */

const MOST_STEPS = 200;

/**
 * Designs never change; the store moves from one to the next. A gesture, such as a stroke or a
 * drag, previews many designs and is one step of the history.
 */
class Store {
  #design = Object.freeze(newDesign({ fractal: { source: "menger" } }));
  /** @type {Design | null} */
  #beforeGesture = null;
  /** @type {Design[]} */
  #past = [];
  /** @type {Design[]} */
  #future = [];
  /** @type {(() => void)[]} */
  #listeners = [];
  /** Whether the last step was an undo or a redo. */
  isReplaying = false;

  get design() {
    return this.#design;
  }

  /** Without the gesture that is under way. */
  get settled() {
    return this.#beforeGesture ?? this.#design;
  }

  get isInGesture() {
    return this.#beforeGesture !== null;
  }

  get canUndo() {
    return this.isInGesture || this.#past.length > 0;
  }

  get canRedo() {
    return !this.isInGesture && this.#future.length > 0;
  }

  /** @param {() => void} listener */
  subscribe(listener) {
    this.#listeners.push(listener);
  }

  /**
   * One step.
   * @param {Partial<Design>} patch
   */
  change(patch) {
    this.commit();
    this.#remember(this.#design);
    this.#show({ ...this.#design, ...patch });
  }

  /**
   * One step to another design, which takes over the look and the settings of exports.
   * @param {Partial<Content> & { fractal: Table }} content
   * @param {boolean} isKept
   */
  begin(content, isKept = false) {
    const { look, export: settings } = this.#design;
    this.change(newDesign({ look, export: settings, ...content }, isKept));
  }

  /**
   * No step: a move of the camera, say.
   * @param {Partial<Design>} patch
   */
  amend(patch) {
    this.#show({ ...this.#design, ...patch });
  }

  /**
   * No step. Earlier and later steps get the name too, so that no undo brings the old one back.
   * @type {(key: symbol, before: string, name: string) => void}
   */
  rename(key, before, name) {
    /** @param {Design} design */
    const renamed = (design) =>
      design.key === key && design.name === before ? { ...design, name } : design;
    this.#past = this.#past.map(renamed);
    this.#future = this.#future.map(renamed);
    this.#beforeGesture &&= renamed(this.#beforeGesture);
    this.#show(renamed(this.#design));
  }

  /**
   * Begins a gesture, or goes on with it.
   * @param {Partial<Design>} patch
   */
  preview(patch) {
    this.#beforeGesture ??= this.#design;
    this.amend(patch);
  }

  /** @param {Partial<Design>} patch the gesture's last */
  commit(patch = {}) {
    if (!this.#beforeGesture) return;
    this.#remember(this.#beforeGesture);
    this.#beforeGesture = null;
    this.amend(patch);
  }

  cancel() {
    const before = this.#beforeGesture;
    this.#beforeGesture = null;
    if (before) this.#show(before);
  }

  undo() {
    this.commit();
    this.#step(this.#past, this.#future);
  }

  redo() {
    this.commit();
    this.#step(this.#future, this.#past);
  }

  /** @type {(from: Design[], to: Design[]) => void} */
  #step(from, to) {
    const design = from.pop();
    if (!design) return;
    to.push(this.#design);
    this.isReplaying = true;
    this.#show(design);
  }

  /** @param {Design} design */
  #remember(design) {
    this.#past = [...this.#past, design].slice(-MOST_STEPS);
    this.#future = [];
    this.isReplaying = false;
  }

  /** @param {Design} design */
  #show(design) {
    this.#design = Object.freeze(design);
    for (const listener of this.#listeners) listener();
  }
}

export const store = new Store();
