// Two planes: the slice, which is all that is kept of the set, and the cut, which opens the view.

import { numberOf, planeOf } from "../../../live/script/controls/planes.js";
import { dot } from "../../../live/script/math/vectors.js";
import { byId, fill, find } from "../common/dom.js";
import { unsliced } from "../design/design.js";
import { readingOf, rules } from "../design/rules.js";
import { store } from "../design/store.js";

/** @import { Design } from "../design/types.js" */
/** @import { Viewport } from "./viewport.js" */

/**
 * @typedef {object} Reach Where a plane may lie.
 * @property {number[][]} bounds
 * @property {boolean} isExact whether positions are fractions, as a lattice's slices want them
 */

const AXES = ["x", "y", "z", "w"];
const DIAGONAL = "diagonal";
const OTHER = "other";
/** Positions of the slider. Halves and thirds to the third order are among them. */
const STEPS = 54;
const DIGITS = 4;
/** The cosine of the angle between a cut's normal and the line of sight. */
const LEAST_FACING = 0.3;
const ASIDE_DEGREES = 15;
const ABOVE_DEGREES = 30;

/** @type {(a: number, b: number) => number} */
const commonDivisor = (a, b) => (b ? commonDivisor(b, a % b) : a);

/** @type {(direction: string, reach: Reach) => { terms: string, low: number, high: number }} */
function spanOf(direction, { bounds }) {
  const axes = direction === DIAGONAL ? [...bounds[0].keys()] : [AXES.indexOf(direction)];
  const [low, high] = bounds.map((end) => axes.reduce((sum, axis) => sum + end[axis], 0));
  return { terms: axes.map((axis) => AXES[axis]).join("+"), low, high };
}

/** @type {(direction: string, step: number, reach: Reach) => string} */
function planeAt(direction, step, reach) {
  const { terms, low, high } = spanOf(direction, reach);
  const position = low + ((high - low) * step) / STEPS;
  if (!reach.isExact) return `${terms}=${Number(position.toPrecision(DIGITS))}`;
  const numerator = Math.round(position * STEPS);
  const divisor = commonDivisor(numerator, STEPS);
  return `${terms}=${numerator / divisor}${divisor === STEPS ? "" : `/${STEPS / divisor}`}`;
}

/** @type {(text: string | null, reach: Reach) => { direction: string, step: number }} */
function readPlane(text, reach) {
  if (!text) return { direction: "", step: STEPS / 2 };
  const [left, right] = text.replaceAll(" ", "").split("=");
  const isDiagonal = [DIAGONAL, spanOf(DIAGONAL, reach).terms].includes(left);
  const direction = isDiagonal ? DIAGONAL : left;
  if (!isDiagonal && !AXES.includes(left)) return { direction: OTHER, step: STEPS / 2 };
  const { low, high } = spanOf(direction, reach);
  const share = (numberOf(right ?? "none") - low) / (high - low);
  return { direction, step: Number.isFinite(share) ? Math.round(STEPS * share) : STEPS / 2 };
}

/**
 * Returns the function that draws it.
 * @param {string} name the start of its elements' ids
 * @param {() => Reach | null} reachOf null if the design can have no such plane
 * @param {(design: Design) => string | null} textOf
 * @param {(text: string | null) => Partial<Design>} patchFor
 */
function mountPlane(name, reachOf, textOf, patchFor) {
  const select = find(`${name}-direction`, HTMLSelectElement);
  const slider = find(`${name}-position`, HTMLInputElement);
  const field = find(`${name}-text`, HTMLInputElement);

  /** @param {number} step */
  function patchAt(step) {
    const reach = reachOf();
    return patchFor(select.value && reach ? planeAt(select.value, step, reach) : null);
  }

  slider.min = "1";
  slider.max = String(STEPS - 1);
  select.onchange = () => store.change(patchAt(STEPS / 2));
  slider.oninput = () => store.preview(patchAt(slider.valueAsNumber));
  slider.onchange = () => store.commit();
  slider.onpointerup = () => store.commit(); // one that ends where it began has no change
  field.onchange = () => store.change(patchFor(field.value.trim() || null));

  return () => {
    const text = textOf(store.design);
    const reach = reachOf();
    const space = reach?.bounds[0].length ?? 0;
    const { direction, step } = readPlane(text, reach ?? { bounds: [[], []], isExact: false });
    for (const option of select.options) {
      const isLacking = option.value === DIAGONAL ? !reach : AXES.indexOf(option.value) >= space;
      option.hidden = isLacking || option.value === OTHER || (!option.value && space > 3);
    }
    select.value = direction;
    select.disabled = !reach && !text;
    field.disabled = select.disabled;
    slider.disabled = !reach || !direction || direction === OTHER;
    if (!store.isInGesture) slider.valueAsNumber = step;
    fill(field, text ?? "");
  };
}

/** @returns {Reach | null} */
function reachOfSlices() {
  const { rule } = readingOf(store.settled.fractal);
  if (!rule || rule.space < 3) return null;
  const unitBox = [0, 1].map((end) => Array(rule.space).fill(end));
  const bounds = rule.isLattice ? unitBox : rule.bounds;
  return bounds && { bounds, isExact: rule.isLattice };
}

/** @type {(viewport: Viewport) => Reach | null} */
function reachOfCuts({ explorer: { rig } }) {
  if (!rig || rig.isFlat) return null;
  const along = [0, 1, 2].map((axis) => rig.outline.map((point) => point[axis]));
  const bounds = [Math.min, Math.max].map((end) => along.map((values) => end(...values)));
  return { bounds, isExact: false };
}

/** @param {string | null} slice */
function slicing(slice) {
  const { fractal } = store.design;
  // A plane on a wall between cells has all that touches it.
  return { fractal: slice ? { side: "both", ...fractal, slice } : unsliced(fractal), stand: null };
}

/**
 * A cut that would be seen from its edge turns the camera toward it.
 * @type {(viewport: Viewport, cut: string | null) => Partial<Design>}
 */
function cutting({ explorer: { rig } }, cut) {
  const normal = rig && cut ? planeOf(cut, rig.center)?.normal : null;
  const compass = rig?.description.staging.solid?.compass;
  if (!rig || !normal || !compass || store.isInGesture) return { cut };
  if (Math.abs(dot(normal, rig.lens.forward)) > LEAST_FACING) return { cut };
  const [east, north, up] = compass.map((axis) => dot(axis, normal));
  const bearing = (Math.atan2(north, east) * 180) / Math.PI;
  const azimuth = up < 0 ? bearing + 180 : bearing;
  return { cut, azimuth: azimuth - ASIDE_DEGREES, elevation: ABOVE_DEGREES, stand: null };
}

/** @param {Viewport} viewport */
export function mountPlanes(viewport) {
  const menu = find("planes", HTMLDetailsElement);
  const drawSlice = mountPlane("slice", reachOfSlices, (one) => one.fractal.slice ?? null, slicing);
  const drawCut = mountPlane(
    "cut",
    () => reachOfCuts(viewport),
    (design) => design.cut,
    (cut) => cutting(viewport, cut),
  );

  function draw() {
    const { fractal, cut } = store.design;
    byId("planes-title").classList.toggle("in-use", Boolean(fractal.slice || cut));
    if (!menu.open) return;
    byId("planes-note").hidden = Boolean(fractal.slice) || !viewport.explorer.isFlat;
    drawSlice();
    drawCut();
  }

  menu.ontoggle = draw;
  rules.addEventListener("reading", draw);
  viewport.addEventListener("status", draw);
}
