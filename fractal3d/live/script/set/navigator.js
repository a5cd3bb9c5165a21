// Moving freely at any depth: a position is a word, and a point in that word's view.

import { translation } from "../math/affine.js";
import { clamped, difference, dot, moved, scaled } from "../math/vectors.js";
import { Neighborhood, numbersOf } from "./neighborhood.js";

/** @import { Affine, Plane, Vector } from "../description.js" */
/** @import { Box } from "../math/affine.js" */
/** @import { Rule } from "./rule.js" */

/**
 * @typedef {object} Level
 * @property {number} number of its piece, in the level above
 * @property {Vector} origin of its view, in that one
 * @property {number} ratio its view's unit, in that one
 * @property {number} logUnit its view's unit, in the whole set
 * @property {Neighborhood | null} neighborhood null where it is forgotten
 */

/** Far above the present level only one neighborhood in so many is kept, and the rest found anew. */
const KEPT_EVERY = 32;
/** A ball enters a smaller view only if it fits when so much larger, lest it leave at once. */
const ENTERING_SLACK = 1.05;
/** In a view's units. Nothing so far away needs to be told from what is farther. */
const FARTHEST = 1e9;

export class Navigator {
  /** @type {Level[]} */
  #levels;

  /**
   * @param {Rule} rule
   * @param {number} order Infinity for the limit set
   * @param {Affine} rootMap
   */
  constructor(rule, order, rootMap) {
    this.rule = rule;
    const neighborhood = Neighborhood.ofWholeSet(rule, order, rootMap);
    this.#levels = [{ number: 0, origin: [0, 0, 0], ratio: 1, logUnit: 0, neighborhood }];
    this.whole = neighborhood.pieces[0];
  }

  get depth() {
    return this.#levels.length - 1;
  }

  get word() {
    return this.#levels.slice(1).map((level) => level.number);
  }

  get logUnit() {
    return this.#levels[this.depth].logUnit;
  }

  /** @returns {Neighborhood} */
  get neighborhood() {
    const levels = this.#levels;
    const known = levels.findLastIndex((level) => level.neighborhood);
    let neighborhood = /** @type {Neighborhood} */ (levels[known].neighborhood);
    for (const level of levels.slice(known + 1)) {
      neighborhood = neighborhood.magnified(level.number).neighborhood;
      level.neighborhood = neighborhood;
    }
    return neighborhood;
  }

  /**
   * Go to the view of a word. Throws a RangeError where the set has no such piece.
   * @param {number[]} word
   */
  goTo(word) {
    const levels = this.#levels;
    let shared = 0;
    while (shared < this.depth && levels[shared + 1].number === word[shared]) shared++;
    levels.length = shared + 1;
    for (const number of word.slice(shared)) {
      const above = this.neighborhood;
      const count = this.rule.childCount(above.members[0].state);
      if (!(Number.isInteger(number) && number >= 1 && number <= count)) {
        throw new RangeError(`the set has no piece ${number}`);
      }
      const { neighborhood, origin, ratio } = above.magnified(number);
      levels.push({ number, origin, ratio, logUnit: this.logUnit + Math.log(ratio), neighborhood });
      const old = this.depth - 2 * KEPT_EVERY;
      if (old > 0 && old % KEPT_EVERY) levels[old].neighborhood = null;
    }
  }

  /**
   * Leave this view for the one above. Returns a point of it there, and how lengths grow.
   * @param {Vector} point
   */
  goUp(point) {
    const { origin, ratio } = this.#levels[this.depth];
    this.#levels.pop();
    return { point: moved(origin, point, ratio), growth: ratio };
  }

  /**
   * Go to the deepest view that holds all of a ball. Returns its center there, and how lengths grow.
   * @param {Vector} center
   * @param {number} radius
   */
  settle(center, radius) {
    let point = center;
    let growth = 1;
    while (this.depth && !holds(this.neighborhood.window, point, growth * radius)) {
      const above = this.goUp(point);
      point = above.point;
      growth *= above.growth;
    }
    for (;;) {
      const { neighborhood } = this;
      const child = neighborhood.childNear(point);
      const needed = ENTERING_SLACK * growth * radius;
      if (!child || child.unit >= 1 || needed > this.rule.size * child.unit) break;
      if (!holds(neighborhood.windowAround(child), point, needed)) break;
      this.goTo(numbersOf(child.word));
      point = scaled(difference(point, translation(child.map)), 1 / child.unit);
      growth /= child.unit;
    }
    return { point, growth };
  }

  /**
   * A point of this view, in the whole set's coordinates.
   * @param {Vector} point
   */
  inWholeSet(point) {
    return this.#levels.reduceRight(
      (inner, { origin, ratio }) => moved(origin, inner, ratio),
      point,
    );
  }

  /**
   * A point of the whole set, in this view. One that is very far away comes nearer.
   * @param {Vector} point
   */
  inView(point) {
    return this.#levels.reduce((outer, { origin, ratio }) => {
      const offset = difference(outer, origin);
      const reach = Math.max(...offset.map(Math.abs)) / (FARTHEST * this.rule.size);
      return scaled(offset, 1 / Math.max(ratio, reach));
    }, point);
  }

  /**
   * A plane of the whole set, in this view.
   * @param {Plane} plane
   * @returns {Plane}
   */
  planeInView({ normal, offset }) {
    const farthest = FARTHEST * this.rule.size;
    const inner = this.#levels.reduce(
      (outer, { origin, ratio }) =>
        clamped((outer - dot(normal, origin)) / ratio, -farthest, farthest),
      offset,
    );
    return { normal, offset: inner };
  }
}

/** @type {(box: Box, point: Vector, radius: number) => boolean} */
const holds = ({ center, half }, point, radius) =>
  half.every((reach, axis) => Math.abs(point[axis] - center[axis]) + radius <= reach);
