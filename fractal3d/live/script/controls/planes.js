// Cutting planes as text, such as "x+2y=1", and which of their sides goes.

import { dot, length, scaled } from "../math/vectors.js";

/** @import { Plane, Vector } from "../description.js" */
/** @import { Rig } from "./rig.js" */

const TERM = /([+-]?)([\d./]*)\*?([xyz])/g;

/** @param {number | string} text such as 0.5 or 1/3; anything more gives NaN */
export function numberOf(text) {
  const [numerator, denominator = "1", ...rest] = String(text).split("/");
  return rest.length ? Number.NaN : Number(numerator) / Number(denominator);
}

/**
 * Null if the text is no plane. Without an offset the plane meets the center.
 * @param {string} text
 * @param {Vector} center
 * @returns {Plane | null}
 */
export function planeOf(text, center) {
  const [left, right] = text.toLowerCase().replace(/\s/g, "").split("=");
  const terms = left === "diagonal" ? "x+y+z" : left;
  const normal = [0, 0, 0];
  for (const [, sign, size, axis] of terms.matchAll(TERM)) {
    normal["xyz".indexOf(axis)] += numberOf(sign + (size || "1"));
  }
  const offset = (right === undefined ? dot(normal, center) : numberOf(right)) / length(normal);
  if (terms.replace(TERM, "") || !Number.isFinite(offset)) return null;
  return { normal: scaled(normal, 1 / length(normal)), offset };
}

/**
 * Whole numbers where the normal lies along an axis or a diagonal.
 * @param {Plane} plane
 */
export function textOf({ normal, offset }) {
  const largest = Math.max(...normal.map(Math.abs));
  const terms = normal.map((share, axis) => {
    const size = Number(Math.abs(share / largest).toFixed(12));
    const digits = size === 1 ? "" : size.toFixed(12).replace(/0+$/, "");
    return size ? `${share < 0 ? "-" : "+"}${digits}${"xyz"[axis]}` : "";
  });
  return `${terms.join("").replace(/^\+/, "")}=${Number((offset / largest).toPrecision(15))}`;
}

/**
 * The plane, turned so that it removes its near side. A close-up far from the plane keeps its own
 * side, so that turning there does not blank it. `studio/controls.py` chooses alike.
 * @type {(plane: Plane, rig: Rig) => Plane}
 */
export function removingNearSide(plane, rig) {
  const { normal, offset } = rig.navigator.planeInView(plane);
  const height = dot(normal, rig.target) - offset;
  const removed = Math.abs(height) > rig.distance ? -height : -dot(normal, rig.lens.forward);
  return removed >= 0 ? plane : { normal: scaled(plane.normal, -1), offset: -plane.offset };
}
