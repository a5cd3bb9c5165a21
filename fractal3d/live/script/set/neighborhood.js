// Virtual magnification: a reference piece and those around it, kept at a standard size.
//
// A view has the frame that `zoom/neighborhood.py` gives it, so a place means the same there. Where
// the rule allows, pieces are held as integer maps relative to the reference piece, and floats are
// derived from those anew at every step, so that no error builds up.

import {
  boxesMeet,
  boxOf,
  chain,
  gapsTo,
  greatestStretch,
  grown,
  seenFrom,
  translation,
} from "../math/affine.js";
import { clamped, difference, length } from "../math/vectors.js";
import { TRUNK } from "./rule.js";

/** @import { Affine, Vector } from "../description.js" */
/** @import { Box } from "../math/affine.js" */
/** @import { Integers } from "../math/exact.js" */
/** @import { Piece, Rule } from "./rule.js" */

/** @typedef {{ before: Word, number: number } | null} Word linked from its end */

/**
 * @typedef {object} Member
 * @property {number} state
 * @property {number} remaining as of a Piece
 * @property {Affine} map from the state's own coordinates to the view
 * @property {Integers | null} integers the same map, to those of the reference piece
 * @property {number} unit that of its own view, in this one
 * @property {Word} word
 */

/** In sizes of the set: how far a view reaches beyond its reference piece. */
const MARGIN = 1.3;
const LEAST_RATIO = 0.02;
const EQUAL_SIZES = 1e-6;
const KEY_SCALE = 1e7;
/** Keeps simple fractions away from where the rounding of a key jumps. */
const KEY_OFFSET = 0.123;
/** Of the distance to a box's center, beside that to the box: it breaks ties. */
const CENTER_WEIGHT = 0.1;
/** In views. A larger trunk is dropped, since its surface has no digits left in a shader. */
const LARGEST_TRUNK = 1000;
/** A view of pieces that crowd keeps an even sample of so many. */
const MOST_MEMBERS = 1200;
const GOLDEN_RATIO = 0.6180339887498949;

export class Neighborhood {
  /**
   * @param {Rule} rule
   * @param {Member[]} members the reference piece comes first
   */
  constructor(rule, members) {
    this.rule = rule;
    this.members = members;
    /** No piece that meets this box is left out. */
    this.window = this.windowAround(members[0]);
    /** @type {Piece[]} */
    this.pieces = members.map(({ state, remaining, map }) => rule.root(state, remaining, map));
  }

  /**
   * @param {Rule} rule
   * @param {number} order
   * @param {Affine} map
   */
  static ofWholeSet(rule, order, map) {
    const integers = rule.exact?.identity() ?? null;
    const whole = { state: 0, remaining: order, map, integers, unit: 1, word: null };
    return new Neighborhood(rule, [whole]);
  }

  /** @param {Member} member */
  boxOf({ map, state }) {
    return boxOf(chain(map, this.rule.table.stateFromBox[state]));
  }

  /**
   * That of the member's own view, as it lies in this one.
   * @param {Member} member
   */
  windowAround(member) {
    return grown(this.boxOf(member), MARGIN * this.rule.size * member.unit);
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
    return {
      state: table.targets[edge],
      remaining: parent.remaining - 1,
      map,
      integers: null,
      unit: parent.unit * ratio,
      word: { before: parent.word, number: edge - table.first[parent.state] + 1 },
    };
  }

  /**
   * Of the pieces one step smaller than the reference piece, one that is near a point and can be
   * magnified further.
   * @param {Vector} point
   */
  childNear(point) {
    const { endless } = this.rule.table;
    /** @param {Member[]} members */
    const nearest = (members) => {
      let found = null;
      let least = Infinity;
      for (const member of members) {
        if (!(member.remaining > 0 && endless[member.state])) continue;
        const box = this.boxOf(member);
        const gap = length(gapsTo(box, point));
        const cost = gap + CENTER_WEIGHT * length(difference(box.center, point));
        if (cost < least && length(box.half) > EQUAL_SIZES * this.rule.size) {
          found = member;
          least = cost;
        }
      }
      return found;
    };
    const parent = nearest(this.members);
    return (
      parent && nearest(this.rule.edges(parent.state).map((edge) => this.childOf(parent, edge)))
    );
  }

  /**
   * One step down: a piece of the reference piece, from 1, takes its place.
   * Also returns the new view's origin and unit in this one.
   * @param {number} number
   */
  magnified(number) {
    const { rule } = this;
    const reference = this.members[0];
    const edge = rule.table.first[reference.state] + number - 1;
    const chosen = this.childOf(reference, edge);
    const origin = translation(chosen.map);
    const ratio = chosen.unit;
    const viewFromChosen = seenFrom(chosen.map, origin, ratio);
    const inverse = rule.exact?.inverse(edge);

    /** @type {Map<string, Member>} */
    const distinct = new Map();
    const first = { ...chosen, integers: reference.integers && (rule.exact?.map(edge) ?? null) };
    for (const member of [first, ...this.#refined(this.windowAround(chosen), ratio)]) {
      const integers = inverse && member.integers && rule.exact?.product(inverse, member.integers);
      const map =
        integers && rule.exact
          ? chain(viewFromChosen, rule.exact.floats(integers))
          : seenFrom(member.map, origin, ratio);
      const inner = { ...member, map, integers: integers ?? null, unit: member.unit / ratio };
      const key = keyOf(inner, rule.size);
      if (!distinct.has(key)) distinct.set(key, inner);
    }
    return { neighborhood: new Neighborhood(rule, [...distinct.values()]), origin, ratio };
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
    const isLarge = (member) => member.remaining > 0 && member.unit > unit * (1 + EQUAL_SIZES);
    let members = this.members.filter((member) => isLarge(member) || isWanted(member));
    while (members.some(isLarge)) {
      const finer = members.filter((member) => !isLarge(member));
      for (const parent of members.filter(isLarge)) {
        if (!boxesMeet(this.boxOf(parent), window)) continue;
        for (const edge of rule.edges(parent.state)) {
          const child = this.childOf(parent, edge);
          if (!(rule.shows(child.state, child.remaining) && isWanted(child))) continue;
          if (parent.integers && rule.exact) {
            child.integers = rule.exact.product(parent.integers, rule.exact.map(edge));
          }
          finer.push(child);
        }
        if (rule.table.trunks[parent.state].length) finer.push({ ...parent, remaining: TRUNK });
      }
      const share = MOST_MEMBERS / finer.length;
      members = finer.filter((_, at) => (at * GOLDEN_RATIO) % 1 < share);
    }
    return members;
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
