// What zooming, turning and panning do to a rig.
//
// A zoom holds on to a point of the set, its anchor, and shrinks the camera's way to it. So the set
// never leaves the picture, and the camera never reaches it.

import {
  between,
  clamped,
  difference,
  length,
  moved,
  normalized,
  scaled,
} from "../math/vectors.js";
import { Aiming, FINENESS, NEAREST } from "./aiming.js";

/** @import { Vector } from "../description.js" */
/** @import { Found } from "../set/search.js" */
/** @import { Rig } from "./rig.js" */
/** @import { Pointer } from "./aiming.js" */

/** The logarithm of the most that is zoomed before the anchor is found again. */
const LONGEST_STEP = 0.35;
/** In sizes of the set. */
const FARTHEST = 30;
/** For each unit of a zoom's logarithm: how fast the anchor comes to the pointer, and the target to
 * the anchor's depth. */
const STEERING_RATE = 0.9;
const FOCUSING_RATE = 2;
/** Of the picture: an anchor that is found beside the pointer is brought within so much of it. */
const CENTRAL_SHARE = 0.6;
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
    this.aiming = new Aiming(rig);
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
    for (let step = 0; this.aiming.isTooClose(this.aiming.foundAt(center)); step++) {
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
    const found = hasMoved ? this.aiming.foundAt(pointer) : this.#foundAgain();
    if (!found || this.aiming.isTooClose(found) || rig.navigator.isAtItsEnd) return false;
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
      const ahead = this.aiming.cast(position, forward, CLEARANCE * distance);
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

  #foundAgain() {
    const { target, distance } = this.rig;
    const point = moved(target, this.#anchor?.offset ?? [0, 0, 0], distance);
    return this.aiming.foundAgain(point, !this.#anchor?.isPlain);
  }

  /** @type {(from: Vector, to: Vector) => boolean} */
  #isFree(from, to) {
    const way = difference(to, from);
    if (this.rig.isFlat || !length(way)) return true;
    const hit = this.aiming.cast(
      from,
      normalized(way),
      length(way) + CLEARANCE * this.rig.distance,
    );
    return !hit || hit.time === 0;
  }
}
