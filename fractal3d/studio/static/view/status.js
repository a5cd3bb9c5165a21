// The signs over the picture: work under way, a design that cannot be drawn, and a hint.

import { byId } from "../common/dom.js";
import { facts } from "../design/facts.js";
import { store } from "../design/store.js";

/** @import { Drawing } from "./drawing.js" */
/** @import { Viewport } from "./viewport.js" */

/** @type {Record<string, string | undefined>} */
const STATES = { moving: "drawing", refining: "refining", done: "done" };
/** @type {Record<string, string | undefined>} */
const WORDS = { drawing: "Drawing…", refining: "Refining…" };
const LOST = "The browser has taken its graphics away. Under View, the server can draw instead.";

/** @type {(viewport: Viewport, isNewcomer: boolean) => string} */
function hintFor({ explorer }, isNewcomer) {
  const { order } = store.design;
  const isPoint = order === null && facts.latest?.isPoint;
  if (isPoint) return "One piece shrinks to a point: add more, or choose an order";
  if (!isNewcomer) return "";
  const drag = explorer.isFlat ? "Drag to move" : "Drag to turn";
  const zoom = matchMedia("(pointer: coarse)").matches ? "pinch" : "scroll";
  return `${drag}, ${zoom} to zoom${order === null ? " without end" : ""}`;
}

/** @type {(viewport: Viewport, drawing: Drawing) => void} */
export function mountStatus(viewport, drawing) {
  const stage = byId("stage");
  let isNewcomer = true;

  function draw() {
    const { state, progress, problem: failure = LOST } = drawing.status;
    const own = viewport.isBehind ? "drawing" : STATES[state];
    const problem = viewport.problem ?? (own ? null : failure);
    const shown = problem === null && own ? own : "problem";
    if (stage.dataset.state !== shown) {
      stage.dataset.state = shown;
      byId("working").textContent = WORDS[shown] ?? "";
    }
    byId("progress").classList.toggle("measured", progress > 0);
    byId("progress").style.setProperty("--share", String(progress));
    byId("problem").hidden = !problem;
    if (byId("problem").textContent !== (problem ?? "")) byId("problem").textContent = problem;
  }

  function drawHint() {
    byId("hint").textContent = hintFor(viewport, isNewcomer);
  }

  viewport.addEventListener("status", draw);
  drawing.addEventListener("status", draw);
  viewport.addEventListener("status", drawHint);
  facts.addEventListener("change", drawHint);
  for (const gesture of ["pointerdown", "wheel"]) {
    const dismiss = () => {
      isNewcomer = false;
      drawHint();
    };
    byId("view").addEventListener(gesture, dismiss, { once: true, passive: true });
  }
}
