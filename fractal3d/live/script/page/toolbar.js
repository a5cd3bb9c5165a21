// The page's buttons and readouts.

import { planeOf, removingNearSide } from "../controls/planes.js";
import { dot } from "../math/vectors.js";
import { download } from "./saving.js";
import { fileStem, sceneOf } from "./scene.js";

/** @import { Explorer } from "../explorer.js" */
/** @import { Renderer } from "../renderer.js" */

const BUTTON_ZOOM = 0.9;
const MOST_LISTED_ORDER = 12;
const MESSAGE_MILLISECONDS = 4000;
/** A cut slides over this share of the set, so that it always leaves some and takes some. */
const CUT_RANGE = 0.98;
/** @type {Record<string, string | undefined>} */
const BUTTONS_OF_KEYS = {
  t: "tour",
  " ": "tour",
  f: "full-screen",
  p: "save",
  i: "info",
  "?": "info",
};
const ONE_POINT = "The limit set is a single point. An order shows the pieces around it.";
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** @param {string} id */
export const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

let messageTimer = 0;

/**
 * @param {string} text
 * @param {{ stays?: boolean }} options
 */
export function say(text, { stays = false } = {}) {
  Object.assign(byId("message"), { textContent: text, hidden: !text });
  clearTimeout(messageTimer);
  if (text && !stays) messageTimer = setTimeout(() => say(""), MESSAGE_MILLISECONDS);
}

/** @param {number} logarithm to the base 10 */
function magnificationText(logarithm) {
  if (logarithm < 5) return `×${Number((10 ** logarithm).toPrecision(2)).toLocaleString("en")}`;
  const exponent = String(Math.floor(logarithm)).replace(
    /\d/g,
    (digit) => SUPERSCRIPTS[Number(digit)],
  );
  return `×${(Math.floor(10 ** (1 + (logarithm % 1))) / 10).toFixed(1)}·10${exponent}`;
}

export class Toolbar {
  /** Which picture the facts are of. Reading its steps waits for the graphics, so it is done once. */
  #measured = "";

  /**
   * @param {Explorer} explorer which shows a set
   * @param {Renderer} renderer
   */
  constructor(explorer, renderer) {
    this.explorer = explorer;
    this.renderer = renderer;

    const orders = Array.from(
      { length: MOST_LISTED_ORDER + 1 },
      (_, order) => new Option(`Order ${order}`, `${order}`),
    );
    byId("order").append(new Option("Limit set", "Infinity"), ...orders);
    byId("full-screen").hidden = !document.fullscreenEnabled;

    /** @type {Record<string, () => unknown>} */
    const actions = {
      "zoom-in": () => explorer.zoomBy(BUTTON_ZOOM),
      "zoom-out": () => explorer.zoomBy(-BUTTON_ZOOM),
      home: () => explorer.home(),
      tour: () => explorer.setTouring(!explorer.isTouring),
      "full-screen": () =>
        document.fullscreenElement ? document.exitFullscreen() : document.body.requestFullscreen(),
      save: () => renderer.canvas.toBlob((blob) => blob && download(blob, `${this.#stem}.png`)),
      scene: () => this.#copyScene(),
      info: () => this.#toggleInfo(),
    };
    for (const [id, action] of Object.entries(actions)) {
      byId(id).addEventListener("click", (event) => {
        action();
        // After a click of the mouse, the keys go on steering.
        if (event.detail) explorer.element.focus();
      });
    }
    explorer.element.addEventListener("keydown", (event) => {
      const id = BUTTONS_OF_KEYS[event.key];
      if (!id || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      actions[id]();
    });
    byId("order").addEventListener("change", () => explorer.setOrder(Number(byId("order").value)));
    byId("cut").addEventListener("change", () => this.#chooseCut());
    byId("cut-depth").addEventListener("input", () => this.#slideCut());
    explorer.addEventListener("move", () => this.#showView());
    explorer.addEventListener("end", () => this.#sayWhyItEnds());
    renderer.addEventListener("status", () => this.#showStatus());
    this.#showView();
  }

  get #rig() {
    return /** @type {NonNullable<Explorer["rig"]>} */ (this.explorer.rig);
  }

  get #stem() {
    return fileStem(this.#rig.description.name);
  }

  #showView() {
    const { explorer } = this;
    const { order, cut, rule } = this.#rig;
    const orders = byId("order");
    const isPoint = order === Infinity && rule.table.isPoint;
    if (isPoint) say(ONE_POINT, { stays: true });
    else if (byId("message").textContent === ONE_POINT) say("");
    orders.value = String(order);
    if (!orders.value) orders.append(new Option(`Order ${order}`, `${order}`, true, true));
    byId("magnification").value = magnificationText(explorer.magnification + 1e-9);
    byId("tour").ariaPressed = String(explorer.isTouring);
    byId("hint").classList.toggle("faded", !explorer.isHome);
    byId("cut-depth").hidden = !cut;
    const named = ["x", "y", "z", "diagonal"].find(
      (name) => cut && Math.abs(dot(planeOf(name, [0, 0, 0])?.normal ?? [], cut.normal)) > 1 - 1e-9,
    );
    byId("cut").value = cut ? (named ?? "other") : "";
    if (!cut) return;
    const [low, high] = this.#spanAlong(cut.normal);
    byId("cut-depth").value = String((high - cut.offset) / (high - low));
  }

  #showStatus() {
    const { state, progress, problem, instances, milliseconds, samples } = this.renderer.status;
    const { canvas } = this.renderer;
    const wasLost = canvas.dataset.state === "lost";
    Object.assign(canvas.dataset, { state, samples, instances });
    byId("progress").style.width = state === "refining" ? `${100 * progress}%` : "0";
    if (state === "lost")
      say("The browser has taken the graphics away. Waiting for them…", { stays: true });
    else if (state === "failed")
      say(`This browser cannot draw the set. ${problem}`, { stays: true });
    else if (wasLost) say("");
    if (
      byId("info-panel").hidden ||
      state === "lost" ||
      this.#measured === `${milliseconds} ${samples}`
    )
      return;
    this.#measured = `${milliseconds} ${samples}`;
    const steps = this.renderer.steps;
    const facts = {
      depth: this.#rig.navigator.depth,
      arithmetic: this.#rig.navigator.neighborhood.reference.integers ? "exact integers" : "floats",
      instances: instances.toLocaleString("en"),
      steps: steps === null ? "unknown" : steps.toFixed(1),
      pixels: `${canvas.width}×${canvas.height}`,
      samples: Math.max(samples, 1),
      time: `${milliseconds.toFixed(0)} ms`,
    };
    for (const [name, value] of Object.entries(facts))
      byId(`fact-${name}`).textContent = String(value);
  }

  #toggleInfo() {
    const panel = byId("info-panel");
    panel.hidden = !panel.hidden;
    byId("info").ariaPressed = String(!panel.hidden);
    this.#showStatus();
  }

  #sayWhyItEnds() {
    const { order, rule, navigator } = this.#rig;
    if (this.explorer.magnification <= 0) return;
    if (navigator.isAtItsEnd)
      say("The pieces of this self-affine set grow too thin to follow any further.");
    else if (order < Infinity) say(`Order ${order} ends here. The limit set has no end.`);
    else if (rule.table.hasShapes) say("This is a smooth part. Aim at the tips to go on.");
  }

  /** @param {number[]} normal */
  #spanAlong(normal) {
    const heights = this.#rig.outline.map((point) => dot(point, normal));
    const middle = (Math.min(...heights) + Math.max(...heights)) / 2;
    const reach = CUT_RANGE * (Math.max(...heights) - middle);
    return [middle - reach, middle + reach];
  }

  /** A new cut passes through what the camera looks at, so that it can be seen at any depth. */
  #chooseCut() {
    const { navigator, lens, center } = this.#rig;
    const through = this.explorer.isHome ? center : navigator.inWholeSet(lens.target);
    const plane = planeOf(byId("cut").value, through);
    this.explorer.setCut(plane && removingNearSide(plane, this.#rig));
  }

  #slideCut() {
    const { cut } = this.#rig;
    if (!cut) return;
    const [low, high] = this.#spanAlong(cut.normal);
    this.explorer.setCut({ ...cut, offset: high - Number(byId("cut-depth").value) * (high - low) });
  }

  async #copyScene() {
    let text;
    try {
      text = sceneOf(this.#rig);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return say(error.message);
    }
    const name = `${this.#stem}.toml`;
    try {
      await navigator.clipboard.writeText(text);
      say(`The scene is copied. Save it as ${name}, and then: fractal3d run ${name}`);
    } catch {
      download(new Blob([text], { type: "application/toml" }), name);
      say(`The scene is saved. To trace it: fractal3d run ${name}`);
    }
  }
}
