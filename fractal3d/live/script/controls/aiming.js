// Finding the point of a set that a camera should head for.

import { column } from "../math/affine.js";
import { difference, length, normalized } from "../math/vectors.js";
import { TRUNK } from "../set/rule.js";
import { greedy } from "../set/search.js";
import { nearestOn } from "../set/triangles.js";

/** @import { Vector } from "../description.js" */
/** @import { Found } from "../set/search.js" */
/** @import { Rig } from "./rig.js" */

/** @typedef {{ x: number, y: number }} Pointer */

/** Of the picture's height: a piece so small counts as a point. */
export const FINENESS = 1 / 200;
/** In distances to the target: how near and how far an anchor may be. */
export const NEAREST = 0.02;
const REACH = 3;
/** Of the picture's height: a zoom ends where a trunk's girth, or a last piece, is so large. */
const LARGEST_GIRTH = 0.5;
const LARGEST_LEAF = 0.3;
/** The same for the flat piece that holds the last ones, so that some gap is still in sight. */
const LARGEST_FLAT_PARENT = 1.2;
/** Even a set of one block can be magnified by this. */
const LEAST_MAGNIFICATION = Math.log10(1.5);
/** Of the picture's height: a zoom moves a section's plane no farther than this, to a point of the set. */
const OFF_THE_PLANE = 1e-7;

export class Aiming {
  /** @param {Rig} rig */
  constructor(rig) {
    this.rig = rig;
  }

  /**
   * What shows at a place in the picture, of a set in space.
   * @param {Pointer} pointer
   */
  pick({ x, y }) {
    const { origin, direction } = this.rig.lens.ray(x, y);
    return this.cast(origin, direction, REACH * this.rig.distance);
  }

  /**
   * The point of a flat set that is nearest to one in its plane.
   * @param {Vector} point
   * @param {boolean} skipsPlain
   */
  nearestInPlane(point, skipsPlain = false) {
    const { search, lens, description } = this.rig;
    const weights = [0, 1, 2].map((axis) =>
      axis < description.shownSpace ? 1 : 1 / OFF_THE_PLANE,
    );
    const fineness = description.section ? FINENESS * OFF_THE_PLANE : FINENESS;
    return search.nearest(point, fineness * lens.height, { weights, skipsPlain });
  }

  /**
   * What is under the pointer, or else what shows nearest to it.
   * @param {Pointer} pointer
   * @returns {Found | null}
   */
  foundAt(pointer) {
    const { lens, search, description, rule } = this.rig;
    const y = description.shownSpace > 1 ? pointer.y : 0;
    const pointed = lens.pointAt(pointer.x, y, lens.distance);
    const under = lens.isFlat ? this.#inkAt(pointed) : this.pick(pointer);
    if (under && !(rule.hasStems && rule.isPlain(under.piece))) return under;
    // A zoom into a trunk soon ends, and one into a stem shows a line. So it is steered to neither.
    if (lens.isFlat) return this.nearestInPlane(pointed, true) ?? this.nearestInPlane(pointed);
    const beside = search.best({
      skipsPlain: true,
      bound: ({ center, half }, size) => {
        const radius = length(half);
        const seen = lens.project(center);
        const nearest = seen.depth - radius;
        if (seen.depth + radius < NEAREST * lens.distance) return Infinity;
        if (nearest > REACH * lens.distance) return Infinity;
        const gap = Math.hypot(seen.x - pointer.x, seen.y - pointer.y);
        const spread =
          nearest > 0 ? (radius / lens.heightAt(nearest)) * Math.hypot(1, seen.x, seen.y) : gap;
        return greedy(Math.max(gap - spread, 0) || 0, size / lens.height);
      },
      isFine: (piece) => piece.size <= FINENESS * lens.height,
      candidate: (triangle) =>
        nearestOn(triangle, lens.pointAt(pointer.x, y, lens.project(triangle[0]).depth)),
    });
    return this.#firstToward(beside ?? search.nearest(pointed, FINENESS * lens.height));
  }

  /** @param {Vector} point in the plane of a flat set */
  #inkAt(point) {
    const found = this.nearestInPlane(point);
    const gap = found ? length(difference(found.point, point)) : Infinity;
    return gap < FINENESS * this.rig.lens.height ? found : null;
  }

  /**
   * A point that was found before, at the detail that now shows.
   * @param {Vector} point
   * @param {boolean} skipsPlain
   */
  foundAgain(point, skipsPlain) {
    const { lens, search } = this.rig;
    if (lens.isFlat) return this.nearestInPlane(point, skipsPlain);
    const fineness = FINENESS * lens.heightAt(length(difference(point, lens.position)));
    return this.#firstToward(search.nearest(point, fineness, { skipsPlain }));
  }

  /**
   * Or what hides it.
   * @param {Found | null} found
   */
  #firstToward(found) {
    if (!found) return null;
    const { position } = this.rig.lens;
    const offset = difference(found.point, position);
    const hiding = this.cast(position, normalized(offset), length(offset));
    return hiding ?? found;
  }

  /**
   * Whether it lies on a part that is so large that a zoom would show nothing new.
   * @param {Found | null} found
   */
  isTooClose(found) {
    const { rig } = this;
    if (!found?.part || rig.magnification < LEAST_MAGNIFICATION) return false;
    const { piece, part, point } = found;
    const height = rig.lens.heightAt(rig.lens.project(point).depth);
    if (piece.remaining === TRUNK) {
      const sides = [0, 1, 2]
        .slice(0, rig.rule.space)
        .map((axis) => 2 * length(column(part, axis)));
      return Math.min(...sides) > LARGEST_GIRTH * height;
    }
    const parentSize = rig.isFlat ? piece.size / (rig.rule.table.colorRatios[piece.edge] ?? 1) : 0;
    return piece.size > LARGEST_LEAF * height || parentSize > LARGEST_FLAT_PARENT * height;
  }

  /** @type {(origin: Vector, way: Vector, far: number) => (Found & { time: number }) | null} */
  cast(origin, way, far) {
    const { lens, search } = this.rig;
    const least = NEAREST * lens.distance;
    return search.cast(origin, way, far, (time) => FINENESS * lens.heightAt(Math.max(time, least)));
  }
}
