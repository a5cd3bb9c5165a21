// What zooming, turning and panning do to a rig.
//
// A zoom holds on to a point of the set, its anchor, and shrinks the camera's way to it. So the set
// never leaves the picture, and the camera never reaches it.

import { column } from "../math/affine.js";
import {
  between,
  clamped,
  difference,
  length,
  moved,
  normalized,
  scaled,
} from "../math/vectors.js";
import { TRUNK } from "../set/rule.js";
import { greedy } from "../set/search.js";
import { nearestOn } from "../set/triangles.js";

/** @import { Vector } from "../description.js" */
/** @import { Found } from "../set/search.js" */
/** @import { Rig } from "./rig.js" */

/** @typedef {{ x: number, y: number }} Pointer */

/** The logarithm of the most that is zoomed before the anchor is found again. */
const LONGEST_STEP = 0.35;
/** Of the picture's height: a piece so small counts as a point. */
const FINENESS = 1 / 200;
/** In distances to the target: how near and how far an anchor may be. */
const NEAREST = 0.02;
const REACH = 3;
/** In sizes of the set. */
const FARTHEST = 30;
/** For each unit of a zoom's logarithm: how fast the anchor comes to the pointer, and the target to
 * the anchor's depth. */
const STEERING_RATE = 0.9;
const FOCUSING_RATE = 2;
/** Of the picture: an anchor that is found beside the pointer is brought within so much of it. */
const CENTRAL_SHARE = 0.6;
/** Of the picture's height: a zoom ends where a last piece, or a trunk's girth, is so large. */
const LARGEST_GIRTH = 0.5;
const LARGEST_LEAF = 0.3;
/** The same for the flat piece that holds the last ones, so that some gap is still in sight. */
const LARGEST_FLAT_PARENT = 1.2;
/** Even a set of one block can be magnified by this. */
const LEAST_MAGNIFICATION = Math.log10(1.5);
/** In a section, a piece counts as so many times farther for missing the plane. */
const OFF_THE_PLANE = 1000;
/** In distances to the target: the room that the camera keeps around it. */
const CLEARANCE = 0.06;
const MOST_STEPS_OUT = 60;
const STEEPEST = 89;

export class Steering {
  /**
   * It is kept relative to the target, in distances, which is the same in every view.
   * @type {{ offset: Vector, goal: Pointer, pointer: Pointer, isPlain: boolean } | null}
   */
  #anchor = null;

  /** @param {Rig} rig */
  constructor(rig) {
    this.rig = rig;
  }

  /** After any move that is not a zoom. */
  letGo() {
    this.#anchor = null;
  }

  /**
   * Toward the pointer, or away from it. Returns false if the zoom has come to an end.
   * @param {number} logarithm
   * @param {Pointer} pointer
   */
  zoom(logarithm, pointer) {
    const steps = Math.ceil(Math.abs(logarithm) / LONGEST_STEP);
    for (let done = 0; done < steps; done++) {
      const step = logarithm / steps;
      if (!(step > 0 ? this.#zoomIn(step, pointer) : this.#zoomOut(step, pointer))) return false;
    }
    return true;
  }

  /**
   * Take a point as the anchor of zooms toward this pointer, which bring it there.
   * @param {Found} found
   * @param {Pointer} pointer
   * @param {Pointer} goal
   */
  hold({ point, piece }, pointer, goal = pointer) {
    const { target, distance } = this.rig;
    const offset = scaled(difference(point, target), 1 / distance);
    this.#anchor = { offset, goal, pointer, isPlain: this.rig.rule.isPlain(piece) };
  }

  /**
   * What shows at a place in the picture, of a set in space.
   * @param {Pointer} pointer
   */
  pick({ x, y }) {
    const { origin, direction } = this.rig.lens.ray(x, y);
    return this.#cast(origin, direction, REACH * this.rig.distance);
  }

  /**
   * The point of a flat set that is nearest to one in its plane.
   * @param {Vector} point
   * @param {boolean} skipsPlain
   */
  nearestInPlane(point, skipsPlain = false) {
    const { search, lens, description } = this.rig;
    const weights = [0, 1, 2].map((axis) => (axis < description.shownSpace ? 1 : OFF_THE_PLANE));
    return search.nearest(point, FINENESS * lens.height, { weights, skipsPlain });
  }

  /**
   * In degrees, around the target. The camera stops at a wall.
   * @param {number} azimuth
   * @param {number} elevation
   */
  turn(azimuth, elevation) {
    const { rig } = this;
    const before = { azimuth: rig.azimuth, elevation: rig.elevation };
    const from = rig.lens.position;
    rig.azimuth = (rig.azimuth + azimuth) % 360;
    rig.elevation = clamped(rig.elevation + elevation, -STEEPEST, STEEPEST);
    const isFree = this.#isFree(from, rig.lens.position);
    if (!isFree) Object.assign(rig, before);
    return isFree;
  }

  /**
   * Move the camera sideways, in picture heights.
   * @param {number} x
   * @param {number} y
   */
  pan(x, y) {
    const { rig } = this;
    const { lens } = rig;
    const to = this.#aside(lens.position, x * lens.height, y * lens.height);
    if (this.#isFree(lens.position, to)) rig.standAt(to, rig.distance);
  }

  /** Back away until no last piece is too large, as after a change to a lower order. */
  retreat() {
    const center = { x: 0, y: 0 };
    for (let step = 0; this.#isTooClose(this.#foundAt(center)); step++) {
      if (step > MOST_STEPS_OUT || !this.#zoomOut(-LONGEST_STEP, center)) return this.rig.frame();
    }
    this.#leaveTheSolid();
  }

  /** @type {(point: Vector, right: number, up: number) => Vector} */
  #aside(point, right, up) {
    const { lens, description } = this.rig;
    return moved(
      moved(point, lens.axes[0], right),
      lens.axes[1],
      description.shownSpace > 1 ? up : 0,
    );
  }

  /** @type {(step: number, pointer: Pointer) => boolean} */
  #zoomIn(step, pointer) {
    const { rig } = this;
    const { lens } = rig;
    const held = this.#anchor?.pointer;
    const hasMoved = !held || Math.hypot(held.x - pointer.x, held.y - pointer.y) > 4 * FINENESS;
    const found = hasMoved ? this.#foundAt(pointer) : this.#foundAgain();
    if (!found || this.#isTooClose(found) || rig.navigator.isAtItsEnd) return false;
    const anchor = found.point;
    const seen = lens.project(anchor);
    if (!rig.isFlat && seen.depth < NEAREST * lens.distance) return false;
    const goal = (!hasMoved && this.#anchor?.goal) || this.#goalFor(seen, pointer);

    const closer = Math.exp(-step);
    const straight = between(anchor, lens.position, closer);
    const shift = (1 - Math.exp(-STEERING_RATE * step)) * closer * lens.heightAt(seen.depth);
    let position = this.#aside(straight, shift * (seen.x - goal.x), shift * (seen.y - goal.y));
    if (!this.#isFree(straight, position)) position = straight;
    const focusing = rig.isFlat ? 0 : Math.min(FOCUSING_RATE * step, 1);
    rig.distance *= closer * (Math.abs(seen.depth) / lens.distance) ** focusing;
    rig.target = moved(position, lens.forward, rig.distance);
    this.hold(found, hasMoved ? pointer : held, goal);
    rig.moveTo(rig.target, rig.distance);
    return true;
  }

  /** @type {(step: number, pointer: Pointer) => boolean} */
  #zoomOut(step, { x, y }) {
    const { rig } = this;
    const { lens, navigator } = rig;
    this.letGo();
    const farther = Math.exp(-step);
    const farthest = Math.max(FARTHEST * navigator.whole.size, rig.framing.distance);
    if (!navigator.depth && farther * lens.distance > farthest) return false;
    const shift = (1 - farther) * lens.height;
    rig.moveTo(this.#aside(lens.target, shift * x, shift * y), farther * lens.distance);
    this.#leaveTheSolid();
    return true;
  }

  /** A camera that backs into a wall goes on through it. */
  #leaveTheSolid() {
    const { rig } = this;
    for (let step = 0; !rig.isFlat && step < MOST_STEPS_OUT; step++) {
      const { position, forward, distance } = rig.lens;
      const ahead = this.#cast(position, forward, CLEARANCE * distance);
      if (!ahead && !rig.search.isInLeaf(position)) return;
      rig.moveTo(rig.target, distance * (1 + 2 * CLEARANCE));
    }
  }

  /**
   * Where the anchor is to come to: under the pointer if it is there, or else well into the picture.
   * @param {Pointer} seen
   * @param {Pointer} pointer
   */
  #goalFor(seen, pointer) {
    if (Math.hypot(seen.x - pointer.x, seen.y - pointer.y) < 2 * FINENESS) return pointer;
    const reach = CENTRAL_SHARE / 2;
    const across = reach * this.rig.aspect;
    return { x: clamped(pointer.x, -across, across), y: clamped(pointer.y, -reach, reach) };
  }

  /**
   * What is under the pointer, or else what shows nearest to it.
   * @param {Pointer} pointer
   * @returns {Found | null}
   */
  #foundAt(pointer) {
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

  /** The anchor, at the detail that now shows. */
  #foundAgain() {
    const { lens, search } = this.rig;
    const point = moved(lens.target, this.#anchor?.offset ?? [0, 0, 0], lens.distance);
    const skipsPlain = !this.#anchor?.isPlain;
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
    const hiding = this.#cast(position, normalized(offset), length(offset));
    return hiding ?? found;
  }

  /** @param {Found | null} found */
  #isTooClose(found) {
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
    const parentSize = rig.isFlat ? (piece.parent?.size ?? Infinity) : 0;
    return piece.size > LARGEST_LEAF * height || parentSize > LARGEST_FLAT_PARENT * height;
  }

  /** @type {(origin: Vector, way: Vector, far: number) => (Found & { time: number }) | null} */
  #cast(origin, way, far) {
    const { lens, search } = this.rig;
    const least = NEAREST * lens.distance;
    return search.cast(origin, way, far, (time) => FINENESS * lens.heightAt(Math.max(time, least)));
  }

  /** @type {(from: Vector, to: Vector) => boolean} */
  #isFree(from, to) {
    const way = difference(to, from);
    if (this.rig.isFlat || !length(way)) return true;
    const hit = this.#cast(from, normalized(way), length(way) + CLEARANCE * this.rig.distance);
    return !hit || hit.time === 0;
  }
}
