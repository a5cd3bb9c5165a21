// Questions about a set, answered by best-first search through its pieces.

import {
  applied,
  boxOf,
  chain,
  diagonal,
  gapsTo,
  inverted,
  lowestIn,
  slabsOf,
} from "../math/affine.js";
import { Heap } from "../math/heap.js";
import { between, difference, dot, length, moved } from "../math/vectors.js";
import { crossingTime, indexOf, nearestOn } from "./triangles.js";

/** @import { Affine, Plane, Vector } from "../description.js" */
/** @import { Box } from "../math/affine.js" */
/** @import { Tree } from "../math/tree.js" */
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
 * @property {(box: Box, size: number, slabs: Slab[]) => number} bound
 *   on the cost within a box, and within the slabs around its center; Infinity rules it out
 * @property {(piece: Piece) => boolean} isFine whether it counts as one point
 * @property {(triangle: Triangle) => Vector | null} candidate a triangle's best point
 * @property {boolean} [skipsPlain] pieces
 */

/** @typedef {{ normal: Vector, half: number }} Slab */
/** @typedef {{ piece: Piece, part: Affine, tree: Tree, triangles: Triangle[] }} Patch some of a part's triangles */

/** After so many splits the search takes the best way down, and no longer turns back. */
const MOST_SPLITS = 4000;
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
    /** @type {Heap<Piece | Patch | Found>} */
    let heap = new Heap();
    let work = 0;
    /** @type {(entry: Piece | Patch | Found, box: Box, size: number, map?: Affine) => void} */
    const consider = (entry, box, size, map) => {
      if (cut && lowestIn(box, cut.normal) > cut.offset + TIE_BREAK * size) return;
      let cost = quest.bound(box, size, []);
      if (cost < Infinity && map && !rule.table.isLattice) {
        cost = quest.bound(box, size, slabsOf(map, rule.space));
      }
      if (cost < Infinity) heap.push(cost, entry);
    };
    /** @param {Piece} piece */
    const considerPiece = (piece) => {
      if (quest.skipsPlain && rule.isPlain(piece)) return;
      consider(piece, piece.box, piece.size, piece.map);
    };
    /** @param {Patch} patch */
    const considerPatch = (patch) => {
      const { bounds } = patch.tree;
      const center = between(bounds, bounds.slice(3), 0.5);
      const map = chain(patch.part, diagonal(difference(bounds.slice(3), center), center));
      consider(patch, boxOf(map), 0, map);
    };

    this.roots.forEach(considerPiece);
    while (heap.size) {
      const { entry } = heap.pop();
      if ("point" in entry) return entry;
      if ("tree" in entry) {
        const { piece, part, tree, triangles } = entry;
        for (const half of tree.halves) considerPatch({ piece, part, tree: half, triangles });
        const triangle = triangles[tree.address - 1]?.map((corner) => applied(part, corner));
        const point = triangle && quest.candidate(triangle);
        if (point) consider({ point, piece, part }, { center: point, half: [0, 0, 0] }, 0);
        continue;
      }
      if (quest.isFine(entry)) {
        const point = applied(entry.map, rule.table.innerPoints[entry.state]);
        return { point, piece: entry, part: null };
      }
      work += 1;
      if (work > MOST_SPLITS) heap = new Heap();
      const parts = rule.partsOf(entry);
      if (!parts) rule.contents(entry).forEach(considerPiece);
      for (const { body, map } of parts ?? []) {
        const { triangles, tree } = indexOf(rule.table.bodies[body]);
        if (tree) considerPatch({ piece: entry, part: chain(entry.map, map), tree, triangles });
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
    /** @type {(box: Box, slabs?: Slab[]) => number} */
    const entry = ({ center, half }, slabs = []) => {
      const offset = difference(center, origin);
      let first = start;
      let last = end;
      for (let k = 0; k < 3 + slabs.length; k++) {
        const slab = slabs[k - 3];
        const pace = 1 / ((k < 3 ? way[k] : dot(way, slab.normal)) || 1e-30);
        const middle = (k < 3 ? offset[k] : dot(offset, slab.normal)) * pace;
        const reach = ((k < 3 ? half[k] : slab.half) + slack) * Math.abs(pace);
        first = Math.max(first, middle - reach);
        last = Math.min(last, middle + reach);
      }
      return first <= last ? first : Infinity;
    };
    const found = this.best({
      bound: (box, size, slabs) => entry(box, slabs) + TIE_BREAK * size,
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
   * @param {{ weights?: Vector, skipsPlain?: boolean }} options weights of the distance along each axis
   */
  nearest(point, fineness, { weights = [1, 1, 1], skipsPlain = false } = {}) {
    return this.best({
      skipsPlain,
      bound: (box, size, slabs) => {
        const gaps = gapsTo(box, point);
        let gap = length([gaps[0] * weights[0], gaps[1] * weights[1], gaps[2] * weights[2]]);
        for (const { normal, half } of slabs) {
          gap = Math.max(gap, Math.abs(dot(normal, difference(point, box.center))) - half);
        }
        return greedy(gap, size);
      },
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
