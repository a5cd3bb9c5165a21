// Virtual magnification: a reference piece and those around it, kept at a standard size.
//
// A view has the frame that `zoom/neighborhood.py` gives it, so a place means the same there. Where
// the rule allows, pieces are held as integer maps relative to the reference piece, and floats are
// derived from those anew at every step, so that no error builds up.

import {
  boxesMeet,
  boxOf,
  chain,
  commonBox,
  diagonal,
  gapsTo,
  greatestStretch,
  grown,
  seenFrom,
  translation,
} from "../math/affine.js";
import { Heap } from "../math/heap.js";
import { clamped, difference, length } from "../math/vectors.js";
import { NO_EDGE, TRUNK } from "./rule.js";

/** @import { Affine, Vector } from "../description.js" */
/** @import { Box } from "../math/affine.js" */
/** @import { Integers } from "../math/exact.js" */
/** @import { Piece, Rule } from "./rule.js" */

/** @typedef {{ before: Word, number: number, length: number } | null} Word linked from its end */
/**
 * @typedef {object} Choice
 * @property {number} member that the piece lies in, or REFERENCE
 * @property {number[]} edges from there down to the piece
 * @property {Vector} point where the camera looks
 */

/**
 * @typedef {object} Member
 * @property {number} state
 * @property {number} remaining as of a Piece
 * @property {Affine} map from the state's own coordinates to the view
 * @property {Integers | null} integers the same map, to those of the reference piece
 * @property {number} unit that of its own view, in this one
 * @property {Word} word
 * @property {number} edge the last of that
 * @property {Vector} color that the rule gives it
 */

export const REFERENCE = -1;

/** In sizes of the set: how far a view reaches beyond its reference piece. */
const MARGIN = 1.3;
const LEAST_RATIO = 0.02;
/** A piece is split once it is so many times as large as the reference piece. */
const SLACK = 2.2;
/** Of the set's size: a piece that a singular map has shrunk to less is a point. */
const FLATTENED = 1e-6;
const KEY_SCALE = 1e7;
/** Keeps simple fractions away from where the rounding of a key jumps. */
const KEY_OFFSET = 0.123;
/** Of the distance to a box's center, beside that to the box: it breaks ties. */
const CENTER_WEIGHT = 0.1;
/** In views. A larger trunk is dropped, since its surface has no digits left in a shader. */
const LARGEST_TRUNK = 1000;
/** A view of pieces that crowd keeps an even sample of so many. */
const MOST_MEMBERS = 1500;
/** A piece that reaches so many of its view's sizes from its center is long and thin. */
const STRETCHED = 2;
const GOLDEN_RATIO = 0.6180339887498949;

export class Neighborhood {
  /**
   * @param {Rule} rule
   * @param {Member} reference it is a member, or lies in one
   * @param {Member[]} members
   * @param {Box} window no piece that meets it is left out
   */
  constructor(rule, reference, members, window) {
    this.reference = reference;
    this.rule = rule;
    this.members = members;
    this.window = window;
    /** @type {Piece[]} */
    this.pieces = members.map(({ state, remaining, map, edge, color }) => ({
      ...rule.root(state, remaining, map),
      edge,
      color,
    }));
  }

  /**
   * @param {Rule} rule
   * @param {number} order
   * @param {Affine} map
   */
  static ofWholeSet(rule, order, map) {
    const integers = rule.exact?.identity() ?? null;
    const whole = {
      state: 0,
      remaining: order,
      map,
      integers,
      unit: 1,
      word: null,
      edge: NO_EDGE,
      color: [1, 1, 1],
    };
    return new Neighborhood(rule, whole, [whole], {
      center: [0, 0, 0],
      half: [1e300, 1e300, 1e300],
    });
  }

  /** @param {Member} member */
  boxOf({ map, state }) {
    return boxOf(chain(map, this.rule.table.stateFromBox[state]));
  }

  /**
   * That of a piece's own view, as it lies in this one.
   * A self-affine piece grows ever longer, so the window keeps to where the camera looks.
   * @param {Member} member
   * @param {Vector} point
   */
  windowAround(member, point) {
    const size = this.rule.size * member.unit;
    const near = grown({ center: point, half: [0, 0, 0] }, (MARGIN + 1) * size);
    return commonBox(commonBox(grown(this.boxOf(member), MARGIN * size), near), this.window);
  }

  /**
   * Without its integers, which are worth finding only for a piece that is kept.
   * @param {Member} parent
   * @param {number} edge
   * @returns {Member}
   */
  childOf(parent, edge) {
    const { table, maps, logRatios } = this.rule;
    const map = chain(parent.map, maps[edge]);
    const ratio =
      table.largestRatio === null
        ? Math.exp(logRatios[edge])
        : clamped(greatestStretch(map) / parent.unit, LEAST_RATIO, table.largestRatio);
    const own = table.colors?.[edge] ?? parent.color;
    const multiplies = table.colors && !table.isPalette;
    return {
      edge,
      color: multiplies ? own.map((weight, channel) => weight * parent.color[channel]) : own,
      state: table.targets[edge],
      remaining: parent.remaining - 1,
      map,
      integers: null,
      unit: parent.unit * ratio,
      word: {
        before: parent.word,
        number: edge - table.first[parent.state] + 1,
        length: (parent.word?.length ?? 0) + 1,
      },
    };
  }

  /**
   * Of the pieces just smaller than the reference piece, one that is near a point and can be
   * magnified further.
   * @param {Vector} point
   */
  childNear(point) {
    const { endless } = this.rule.table;
    /** @type {Heap<{ child: Member, choice: Choice }>} */
    const heap = new Heap();
    /** @type {(child: Member, choice: Choice) => void} */
    const consider = (child, choice) => {
      if (!(child.remaining > 0 && endless[child.state])) return;
      const box = this.boxOf(child);
      const toCenter = length(difference(box.center, point));
      if (length(box.half) < FLATTENED * this.rule.size) return;
      heap.push(length(gapsTo(box, point)) + CENTER_WEIGHT * toCenter, { child, choice });
    };
    this.members.forEach((child, member) => {
      consider(child, { member, edges: [], point });
    });
    while (heap.size) {
      const { entry } = heap.pop();
      const { child, choice } = entry;
      if (choice.edges.length && child.unit < 1 - FLATTENED) return entry;
      for (const edge of this.rule.edges(child.state)) {
        consider(this.childOf(child, edge), { ...choice, edges: [...choice.edges, edge] });
      }
    }
    return null;
  }

  /**
   * One step down: the chosen piece becomes the reference piece.
   * Also returns the new view's origin and unit in this one.
   * @param {Choice} choice
   */
  magnified({ member, edges, point }) {
    const { rule } = this;
    const { exact } = rule;
    const chosen = edges.reduce(
      (parent, edge) => this.#exactChild(parent, edge),
      member === REFERENCE ? this.reference : this.members[member],
    );
    const origin = translation(chosen.map);
    const ratio = chosen.unit;
    const viewFromChosen = seenFrom(chosen.map, origin, ratio);
    const inverse = chosen.integers && exact?.inverse(chosen.integers);
    const window = this.windowAround(chosen, point);

    /** @param {Member} outer */
    const carried = (outer) => {
      const integers = inverse && outer.integers && exact?.product(inverse, outer.integers);
      const map =
        integers && exact
          ? chain(viewFromChosen, exact.floats(integers))
          : seenFrom(outer.map, origin, ratio);
      return { ...outer, map, integers: integers ?? null, unit: outer.unit / ratio };
    };
    const { members, isThinned } = this.#refined(window, ratio);
    const distinct = new Map(members.map(carried).map((inner) => [keyOf(inner, rule.size), inner]));
    const inView = boxOf(seenFrom(diagonal(window.half, window.center), origin, ratio));
    const neighborhood = new Neighborhood(rule, carried(chosen), [...distinct.values()], inView);
    // Pieces that overlap can spare some. Long ones are many because they are thin, and cannot.
    const isStretched = length(this.boxOf(chosen).half) > STRETCHED * rule.size * ratio;
    return { neighborhood, origin, ratio, hasGaps: isThinned && isStretched };
  }

  /**
   * @param {Member} parent
   * @param {number} edge
   * @param {Member} child
   */
  #exactChild(parent, edge, child = this.childOf(parent, edge)) {
    const { exact } = this.rule;
    child.integers =
      parent.integers && exact ? exact.product(parent.integers, exact.map(edge)) : null;
    return child;
  }

  /**
   * All that meets the window, split until no piece has a larger unit than this.
   * @param {Box} window
   * @param {number} unit
   */
  #refined(window, unit) {
    const { rule } = this;
    /** @param {Member} member */
    const isWanted = (member) =>
      boxesMeet(this.boxOf(member), window) && member.unit < LARGEST_TRUNK * unit;
    /** @param {Member} member */
    const isLarge = (member) => member.remaining > 0 && member.unit > SLACK * unit;
    let members = this.members.filter((member) => isLarge(member) || isWanted(member));
    let isThinned = false;
    while (members.some(isLarge)) {
      const finer = members.filter((member) => !isLarge(member));
      for (const parent of members.filter(isLarge)) {
        if (!boxesMeet(this.boxOf(parent), window)) continue;
        for (const edge of rule.edges(parent.state)) {
          const child = this.childOf(parent, edge);
          if (rule.shows(child.state, child.remaining) && isWanted(child)) {
            finer.push(this.#exactChild(parent, edge, child));
          }
        }
        if (rule.table.trunks[parent.state].length) finer.push({ ...parent, remaining: TRUNK });
      }
      const share = MOST_MEMBERS / finer.length;
      members = finer.filter((_, at) => (at * GOLDEN_RATIO) % 1 < share);
      isThinned ||= share < 1;
    }
    return { members, isThinned };
  }
}

/**
 * Equal for pieces that coincide.
 * @param {Member} member
 * @param {number} size of the set
 */
function keyOf({ map, state, remaining }, size) {
  const rounded = map.map((entry, at) =>
    Math.round((at % 4 === 3 ? entry / size : entry) * KEY_SCALE + KEY_OFFSET),
  );
  return `${state} ${remaining} ${rounded}`;
}

/** @param {Word} word */
export function numbersOf(word) {
  const numbers = [];
  for (let link = word; link; link = link.before) numbers.push(link.number);
  return numbers.reverse();
}
