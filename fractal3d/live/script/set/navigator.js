// Moving freely at any depth: a position is a word, and a point in that word's view.

import { seenFrom, translation } from "../math/affine.js";
import { clamped, difference, dot, moved, scaled } from "../math/vectors.js";
import { Neighborhood, numbersOf, REFERENCE } from "./neighborhood.js";

/** @import { Affine, Plane, Vector } from "../description.js" */
/** @import { Box } from "../math/affine.js" */
/** @import { Choice } from "./neighborhood.js" */
/** @import { Rule } from "./rule.js" */

/**
 * @typedef {object} Level
 * @property {Choice} choice of its reference piece, in the level above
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
  /** Whether a smaller view was due, but would have more pieces than can be followed. */
  isAtItsEnd = false;

  /**
   * @param {Rule} rule
   * @param {number} order Infinity for the limit set
   * @param {Affine} rootMap
   */
  constructor(rule, order, rootMap) {
    this.rule = rule;
    const neighborhood = Neighborhood.ofWholeSet(rule, order, rootMap);
    this.#levels = [
      {
        choice: { member: REFERENCE, edges: [], point: [0, 0, 0] },
        origin: [0, 0, 0],
        ratio: 1,
        logUnit: 0,
        neighborhood,
      },
    ];
    this.whole = neighborhood.pieces[0];
  }

  /** The length of its word. */
  get depth() {
    return this.neighborhood.reference.word?.length ?? 0;
  }

  get word() {
    return numbersOf(this.neighborhood.reference.word);
  }

  get logUnit() {
    return this.#last.logUnit;
  }

  get #last() {
    return this.#levels[this.#levels.length - 1];
  }

  /** @returns {Neighborhood} */
  get neighborhood() {
    const levels = this.#levels;
    const known = levels.findLastIndex((level) => level.neighborhood);
    let neighborhood = /** @type {Neighborhood} */ (levels[known].neighborhood);
    for (const level of levels.slice(known + 1)) {
      neighborhood = neighborhood.magnified(level.choice).neighborhood;
      level.neighborhood = neighborhood;
    }
    return neighborhood;
  }

  /**
   * Go to the view of a word. Throws a RangeError where the set has no such piece.
   * @param {number[]} word
   * @param {Vector} [target] in that view: where the camera will look, if not at the word's piece
   */
  goTo(word, target) {
    this.#levels.length = 1;
    const { rule, neighborhood } = this;
    let piece = neighborhood.reference;
    const steps = word.map((number) => {
      const isPiece =
        Number.isInteger(number) && number >= 1 && number <= rule.childCount(piece.state);
      if (!(isPiece && piece.remaining > 0)) throw new RangeError(`the set has no piece ${number}`);
      const edge = rule.table.first[piece.state] + number - 1;
      const child = neighborhood.childOf(piece, edge);
      const origin = translation(child.map);
      piece = { ...child, map: seenFrom(child.map, origin, child.unit), unit: 1 };
      return { edge, origin, ratio: child.unit, point: origin };
    });
    let point = target ?? neighborhood.boxOf(piece).center;
    for (const step of steps.toReversed()) {
      point = moved(step.origin, point, step.ratio);
      step.point = point;
    }
    for (const step of steps) {
      const choice = { member: REFERENCE, edges: [step.edge], point: step.point };
      this.#goDown(choice, this.neighborhood.magnified(choice));
    }
  }

  /**
   * @param {Choice} choice
   * @param {ReturnType<Neighborhood["magnified"]>} below
   */
  #goDown(choice, { neighborhood, origin, ratio }) {
    const levels = this.#levels;
    levels.push({ choice, origin, ratio, logUnit: this.logUnit + Math.log(ratio), neighborhood });
    const old = levels.length - 2 * KEPT_EVERY;
    if (old > 0 && old % KEPT_EVERY) levels[old].neighborhood = null;
  }

  /**
   * Leave this view for the one above. Returns a point of it there, and how lengths grow.
   * @param {Vector} point
   */
  goUp(point) {
    const { origin, ratio } = this.#last;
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
    this.isAtItsEnd = false;
    while (this.depth && !holds(this.neighborhood.window, point, growth * radius)) {
      const above = this.goUp(point);
      point = above.point;
      growth *= above.growth;
    }
    for (;;) {
      const { neighborhood } = this;
      const near = neighborhood.childNear(point);
      if (!near) break;
      const { child, choice } = near;
      const needed = ENTERING_SLACK * growth * radius;
      if (needed > this.rule.size * child.unit) break;
      if (!holds(neighborhood.windowAround(child, point), point, needed)) break;
      const below = neighborhood.magnified(choice);
      this.isAtItsEnd = below.hasGaps;
      if (below.hasGaps) break;
      this.#goDown(choice, below);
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
