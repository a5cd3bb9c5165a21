// Keeps an explorer showing the design, and the design's camera where the explorer has come to rest.

import { planeOf, removingNearSide } from "../../../live/script/controls/planes.js";
import { Explorer } from "../../../live/script/explorer.js";
import { ask, connection } from "../common/api.js";
import { Latest } from "../common/latest.js";
import { areEqual } from "../common/lists.js";
import { reasonFor } from "../common/messages.js";
import { store } from "../design/store.js";
import settings from "../settings.js";

/** @import { Rig } from "../../../live/script/controls/rig.js" */
/** @import { Description, Place, Plane } from "../../../live/script/description.js" */
/** @import { Camera, Design, Stand } from "../design/types.js" */

/** @type {(one: Design, other: Design) => boolean} */
const haveOneDescription = (one, other) =>
  one.fractal === other.fractal && one.order === other.order && one.look === other.look;

/** @type {(one: Camera, other: Camera) => boolean} */
const haveOneCamera = (one, other) =>
  one.azimuth === other.azimuth &&
  one.elevation === other.elevation &&
  areEqual(one.stand, other.stand);

/** @type {(one: Design, other: Design) => boolean} */
const lookAlike = (one, other) =>
  haveOneDescription(one, other) && haveOneCamera(one, other) && one.cut === other.cut;

/** @type {(text: string | null, rig: Rig) => Plane | null} */
function cutFor(text, rig) {
  const plane = text && !rig.isFlat ? planeOf(text, rig.center) : null;
  return plane && removingNearSide(plane, rig);
}

/** Its event "status" tells that `isBehind` or `problem` may have changed. */
export class Viewport extends EventTarget {
  /** @type {Design | null} the last that could be shown */
  shown = null;
  /** @type {{ design: Design, reason: string } | null} */
  #refusal = null;
  /** @type {Design | null} */
  #awaited = null;
  #following = new Latest((signal) => this.#follow(signal));

  /** @param {HTMLElement} element */
  constructor(element) {
    super();
    this.explorer = new Explorer(element);
    this.explorer.addEventListener("rest", () => this.#rest());
  }

  start() {
    store.subscribe(() => this.#request());
    connection.addEventListener("found", () => {
      this.#refusal = null;
      this.#request();
    });
    this.#request();
  }

  /** Whether the explorer does not show the design yet. */
  get isBehind() {
    return !this.shown || !lookAlike(this.shown, store.design);
  }

  /** Why the design cannot be shown. It goes when the design changes. */
  get problem() {
    const refusal = this.#refusal;
    return refusal && haveOneDescription(refusal.design, store.design) ? refusal.reason : null;
  }

  /** @returns {Place} as the server takes it: there a section has no pieces for a word to name */
  get place() {
    const { place } = this.explorer;
    return this.#rig.description.section ? { ...place, ...this.standInWholeSet } : place;
  }

  /** @returns {Stand} without a word, so that it means the same in a changed set */
  get standInWholeSet() {
    const { navigator, target, distance } = this.#rig;
    const unit = Math.exp(navigator.logUnit);
    return { word: [], target: navigator.inWholeSet(target), distance: unit * distance };
  }

  /**
   * With the shown set's usual angles for those that it leaves open.
   * @param {Camera} camera
   * @param {Description} [description]
   */
  anglesOf({ azimuth, elevation }, description = this.explorer.rig?.description) {
    const usual = description?.staging.solid ?? settings;
    return { azimuth: azimuth ?? usual.azimuth, elevation: elevation ?? usual.elevation };
  }

  get #rig() {
    const { rig } = this.explorer;
    if (!rig) throw new Error("no set is shown yet");
    return rig;
  }

  /** A gesture lets each description arrive, or a quick hand would never see one. */
  #request() {
    const isInVain = this.#awaited && !haveOneDescription(this.#awaited, store.design);
    if (isInVain && !store.isInGesture) this.#following.restart();
    else this.#following.request();
    this.dispatchEvent(new Event("status"));
  }

  /** @param {AbortSignal} signal */
  async #follow(signal) {
    const { design } = store;
    if (!this.isBehind) this.shown = design;
    if (!this.isBehind || this.problem !== null) return;
    this.#awaited = design;
    try {
      this.#show(design, await this.#descriptionOf(design, signal));
    } catch (error) {
      if (!signal.aborted) this.#refusal = { design, reason: reasonFor(error) ?? "" };
    }
    this.#awaited = null;
    this.dispatchEvent(new Event("status"));
  }

  /** @type {(design: Design, signal: AbortSignal) => Promise<Description>} */
  async #descriptionOf(design, signal) {
    if (this.shown && haveOneDescription(this.shown, design)) return this.#rig.description;
    const { fractal, order, look } = design;
    return ask("live", { fractal, order, look }, signal);
  }

  /** @type {(design: Design, description: Description) => void} */
  #show(design, description) {
    const { explorer, shown } = this;
    const staysInPlace = shown?.fractal === design.fractal && haveOneCamera(shown, design);
    this.shown = design;
    if (staysInPlace && description === this.#rig.description) {
      explorer.setCut(cutFor(design.cut, this.#rig));
      return;
    }
    const angles = this.anglesOf(design, description);
    /** @type {Place | null} */
    let place = design.stand && { ...design.stand, ...angles };
    if (staysInPlace && !explorer.isHome) {
      explorer.setOrder(description.order ?? Number.POSITIVE_INFINITY);
      place = explorer.place;
    }
    if (!staysInPlace) explorer.setTouring(false);
    explorer.show(description, { place });
    if (explorer.isHome && !explorer.isFlat) Object.assign(this.#rig, angles).frame();
    explorer.setCut(cutFor(design.cut, this.#rig));
  }

  #rest() {
    if (this.isBehind || store.isInGesture) return;
    const camera = this.#camera();
    if (!haveOneCamera(camera, store.design)) {
      this.shown = { ...store.design, ...camera };
      store.amend(camera);
    }
    const cut = cutFor(store.design.cut, this.#rig);
    if (!areEqual(cut, this.#rig.cut)) this.explorer.setCut(cut);
  }

  /** @returns {Camera} */
  #camera() {
    const { explorer } = this;
    const { word, target, distance, azimuth, elevation } = this.place;
    const usual = this.#rig.description.staging.solid;
    const isTurned = usual && (azimuth !== usual.azimuth || elevation !== usual.elevation);
    return {
      azimuth: isTurned ? azimuth : null,
      elevation: isTurned ? elevation : null,
      stand: explorer.isHome ? null : { word: [...word], target: [...target], distance },
    };
  }
}
