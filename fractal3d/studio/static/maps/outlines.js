// A map's box as shapes on the screen.

import { clamped } from "../../../live/script/math/vectors.js";
import { svgElement } from "../common/dom.js";

/** @typedef {{ x: number, y: number }} Point */

const DOT_RADIUS = 11;
const KNOB_RADIUS = 7;
/** Pixels. Handles stay this far from the dot, however small the box is. */
const NEAREST_HANDLE = 30;
const STALK = 26;
/** Pixels that handles keep from the view's edges. */
const EDGE = 14;

/** @param {Point[]} points */
const pathOf = (points) => `M${points.map(({ x, y }) => `${x},${y}`).join("L")}`;

/**
 * By Andrew's monotone chain.
 * @param {Point[]} points
 */
function hullOf(points) {
  const sorted = points.toSorted((one, other) => one.x - other.x || one.y - other.y);
  /** @type {(a: Point, b: Point, c: Point) => boolean} */
  const bendsLeft = (a, b, c) => (b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x);
  return [sorted, sorted.toReversed()].flatMap((run) => {
    /** @type {Point[]} */
    const chain = [];
    for (const point of run) {
      while (
        chain.length > 1 &&
        !bendsLeft(chain[chain.length - 2], chain[chain.length - 1], point)
      )
        chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  });
}

/** @param {Point[]} corners numbered by their bits */
function edgesOf(corners) {
  const bits = [1, 2, 4].filter((bit) => bit < corners.length);
  const edges = corners.flatMap((corner, number) =>
    bits.filter((bit) => !(number & bit)).map((bit) => pathOf([corner, corners[number | bit]])),
  );
  return edges.join("");
}

/** @type {(index: number, corners: Point[], isSelected: boolean) => Element} */
export function boxOf(index, corners, isSelected) {
  const body = `${pathOf(hullOf(corners))}Z`;
  const isSolid = corners.length > 4;
  const edges = isSelected ? edgesOf(corners) : body;
  return svgElement(
    "g",
    { class: `box ${isSelected ? "selected" : ""} ${isSolid ? "solid" : ""}`, "data-map": index },
    svgElement("path", { class: "halo", d: edges }),
    svgElement("path", { class: "edges", d: edges }),
    svgElement("path", { class: "body", d: body, "data-grip": "move" }),
  );
}

/** @type {(index: number, center: Point, isSelected: boolean) => Element} */
export function dotOf(index, { x, y }, isSelected) {
  return svgElement(
    "g",
    { class: `dot ${isSelected ? "selected" : ""}`, "data-map": index, "data-grip": "move" },
    svgElement("circle", { cx: x, cy: y, r: DOT_RADIUS }),
    svgElement("text", { x, y }, String(index + 1)),
  );
}

/**
 * A square at the last corner, which scales, and a knob on a stalk, which turns.
 * @param {number} index
 * @param {Point} center
 * @param {Point[]} corners
 * @param {Point | null} top the middle of the box's upper side, if it can turn
 * @param {Element} view
 */
export function handlesOf(index, center, corners, top, { clientWidth, clientHeight }) {
  /** @type {(point: Point, beyond: number, fallback: Point) => Point} */
  function toward(point, beyond, fallback) {
    const reach = Math.hypot(point.x - center.x, point.y - center.y);
    const { x, y } = reach < 1 ? fallback : { x: point.x - center.x, y: point.y - center.y };
    const factor = (Math.max(reach, NEAREST_HANDLE) + beyond) / Math.hypot(x, y);
    return {
      x: clamped(center.x + factor * x, EDGE, clientWidth - EDGE),
      y: clamped(center.y + factor * y, EDGE, clientHeight - EDGE),
    };
  }
  /** @param {Point} point */
  const reachOf = ({ x, y }) => Math.round(Math.hypot(x - center.x, y - center.y));
  const farthest = corners.reduce((best, one) => (reachOf(one) >= reachOf(best) ? one : best));
  const corner = toward(farthest, 0, { x: 1, y: 1 });
  const square = svgElement("rect", {
    x: corner.x - KNOB_RADIUS,
    y: corner.y - KNOB_RADIUS,
    width: 2 * KNOB_RADIUS,
    height: 2 * KNOB_RADIUS,
    "data-grip": "scale",
  });
  const group = svgElement("g", { class: "handles", "data-map": index }, square);
  if (top) {
    const knob = toward(top, STALK, { x: 0, y: -1 });
    group.prepend(svgElement("path", { class: "stalk", d: pathOf([center, knob]) }));
    group.append(
      svgElement("circle", { cx: knob.x, cy: knob.y, r: KNOB_RADIUS, "data-grip": "turn" }),
    );
  }
  return group;
}
