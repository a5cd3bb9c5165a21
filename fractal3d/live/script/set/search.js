// Questions about a set, answered by best-first search through its pieces.

import { applied, boxOf, chain, gapsTo, inverted, lowestIn } from "../math/affine.js";
import { Heap } from "../math/heap.js";
import { difference, dot, length, moved } from "../math/vectors.js";
import { crossingTime, nearestOn, trianglesOf } from "./triangles.js";

/** @import { Affine, Plane, Vector } from "../description.js" */
/** @import { Box } from "../math/affine.js" */
/** @import { Piece, Rule } from "./rule.js" */
/** @import { Triangle } from "./triangles.js" */

/**
 * @typedef {object} Found
 * @property {Vector} point
 * @property {Piece} piece that holds it
 * @property {Affine | null} part the map of the body that it lies on, if any
 */

/**
 * @typedef {object} Quest
 * @property {(box: Box, size: number) => number} bound on the cost in a box; Infinity rules it out
 * @property {(piece: Piece) => boolean} isFine whether it counts as one point
 * @property {(triangle: Triangle) => Vector | null} candidate a triangle's best point
 */

/** After so many pieces the search takes the best way down, and no longer turns back. */
const MOST_PIECES = 40_000;
/** A larger piece costs up to this share more. So the search goes deep among near ties. */
const GREED = 0.3;
/** Leaves that lie farther below a view's roots are too small to hold a camera. */
const MOST_ORDERS = 12;
const TIE_BREAK = 1e-9;

/** @type {(gap: number, size: number) => number} */
export const greedy = (gap, size) => gap + GREED * Math.min(gap, size) + TIE_BREAK * size;

export class Search {
  /**
   * @param {Rule} rule
   * @param {Piece[]} roots
   * @param {Plane | null} cut
   */
  constructor(rule, roots, cut) {
    this.rule = rule;
    this.roots = roots;
    this.cut = cut;
  }

  /**
   * @param {Quest} quest
   * @returns {Found | null}
   */
  best(quest) {
    const { rule, cut } = this;
    /** @type {Quest["bound"]} */
    const bound = (box, size) =>
      cut && lowestIn(box, cut.normal) > cut.offset + TIE_BREAK * size
        ? Infinity
        : quest.bound(box, size);
    /** @type {Heap<Piece | Found>} */
    let heap = new Heap();
    let work = 0;
    /** @param {Piece[]} pieces */
    const consider = (pieces) => {
      work += pieces.length;
      for (const piece of pieces) {
        const cost = bound(piece.box, piece.size);
        if (cost < Infinity) heap.push(cost, piece);
      }
    };
    consider(this.roots);
    while (heap.size) {
      const { entry } = heap.pop();
      if ("point" in entry) return entry;
      if (quest.isFine(entry)) {
        const point = applied(entry.map, rule.table.innerPoints[entry.state]);
        return { point, piece: entry, part: null };
      }
      const parts = rule.partsOf(entry);
      if (!parts) {
        if (work > MOST_PIECES) heap = new Heap();
        consider(rule.contents(entry));
      }
      for (const { body, map } of parts ?? []) {
        const part = chain(entry.map, map);
        if (bound(boxOf(part), 0) === Infinity) continue;
        for (const triangle of trianglesOf(rule.table.bodies[body], part)) {
          const point = quest.candidate(triangle);
          const cost = point ? bound({ center: point, half: [0, 0, 0] }, 0) : Infinity;
          if (point && cost < Infinity) heap.push(cost, { point, piece: entry, part });
        }
      }
    }
    return null;
  }

  /**
   * The first thing on a ray. Its point lies on the ray.
   * @param {Vector} origin
   * @param {Vector} way of length 1
   * @param {number} far
   * @param {(time: number) => number} fineness the size of the pieces that count as points
   */
  cast(origin, way, far, fineness) {
    const { cut } = this;
    let start = 0;
    let end = far;
    if (cut) {
      const climb = dot(way, cut.normal);
      const crossing = (cut.offset - dot(origin, cut.normal)) / climb;
      if (climb < 0) start = Math.max(start, crossing);
      if (climb > 0) end = Math.min(end, crossing);
    }
    const slack = TIE_BREAK * far;
    /** @param {Box} box */
    const entry = ({ center, half }) => {
      let first = start;
      let last = end;
      for (let axis = 0; axis < 3; axis++) {
        const middle = (center[axis] - origin[axis]) / (way[axis] || 1e-30);
        const reach = (half[axis] + slack) / Math.abs(way[axis] || 1e-30);
        first = Math.max(first, middle - reach);
        last = Math.min(last, middle + reach);
      }
      return first <= last ? first : Infinity;
    };
    const found = this.best({
      bound: (box, size) => entry(box) + TIE_BREAK * size,
      isFine: (piece) => piece.size <= fineness(entry(piece.box)),
      candidate: (triangle) => {
        const time = crossingTime(triangle, origin, way);
        return time >= start ? moved(origin, way, time) : null;
      },
    });
    if (!found) return null;
    const time = found.part ? dot(difference(found.point, origin), way) : entry(found.piece.box);
    return { ...found, point: moved(origin, way, time), time };
  }

  /**
   * A point of the set that is about the nearest.
   * @param {Vector} point
   * @param {number} fineness
   * @param {Vector} weights of the distance along each axis
   */
  nearest(point, fineness, weights = [1, 1, 1]) {
    return this.best({
      bound: (box, size) =>
        greedy(length(gapsTo(box, point).map((gap, axis) => gap * weights[axis])), size),
      isFine: (piece) => piece.size <= fineness,
      candidate: (triangle) => nearestOn(triangle, point),
    });
  }

  /**
   * Whether a point lies in a convex last piece, where a ray would meet nothing nearby.
   * @param {Vector} point
   */
  isInLeaf(point) {
    const { rule, cut } = this;
    if (cut && dot(point, cut.normal) > cut.offset) return false;
    /** @type {(piece: Piece) => boolean} */
    const holds = (piece) => {
      if (piece.remaining > MOST_ORDERS || length(gapsTo(piece.box, point)) > 0) return false;
      const parts = rule.partsOf(piece);
      if (!parts) return rule.contents(piece).some(holds);
      return parts.some(({ body, map }) => {
        const own = applied(inverted(chain(piece.map, map), rule.space), point);
        return rule.table.bodies[body].planes?.every((plane) => dot(plane, own) + plane[3] < 0);
      });
    };
    return this.roots.some(holds);
  }

  /**
   * The least of direction . x over the set, to within the fineness.
   * @param {Vector} direction
   * @param {number} fineness
   */
  lowest(direction, fineness) {
    const found = this.best({
      // Among equals a smaller box goes first, or a level underside would be searched all over.
      bound: (box, size) => lowestIn(box, direction) + 1e-3 * size,
      isFine: (piece) => piece.size <= fineness,
      candidate: (triangle) =>
        triangle.reduce((a, b) => (dot(a, direction) <= dot(b, direction) ? a : b)),
    });
    if (!found) return null;
    return found.part ? dot(found.point, direction) : lowestIn(found.piece.box, direction);
  }
}
