// The record of a piece or a part, from which a shader finds a hit's whole path.

import { inverted } from "../math/affine.js";
import { NO_EDGE } from "../set/rule.js";

/** @import { Affine } from "../description.js" */
/** @import { Piece, Rule } from "../set/rule.js" */
/** @import { Records } from "./pool.js" */

/** Texels of a step. The first three are the rows of its map's inverse. */
export const STEP = {
  /** parent, size, size for colors, content: a field, a hierarchy, or minus a body */
  sizes: 3,
  /** its edge's color and shade; the shade is negative without an edge */
  color: 4,
  /** its rank among siblings, the address and the number of its walls, and 1 for a piece */
  kin: 5,
  /** its center */
  center: 6,
  /** of an instance: its sides, and the orders below it or the stride between its hierarchies */
  sides: 7,
  texels: 8,
};

const WHITE = [1, 1, 1];

export class Steps {
  /** @type {Map<number, number>} */
  #walls = new Map();

  /**
   * @param {Rule} rule
   * @param {Records} records
   */
  constructor(rule, records) {
    this.rule = rule;
    this.records = records;
  }

  /**
   * @param {Piece} piece
   * @param {Affine} map from its box; it must not be singular
   * @param {number} parent the address of that step, or 0
   * @param {number} [content]
   * @param {number[]} [sides]
   */
  ofPiece({ state, edge, color, size, colorSize }, map, parent, content = 0, sides = [0, 0, 0, 0]) {
    const { table, sources, space } = this.rule;
    const hasEdge = edge !== NO_EDGE;
    const rank = hasEdge ? edge - table.first[sources[edge]] : 0;

    return inverted(map, space).concat(
      [parent, size, colorSize, content],
      color ?? table.colors?.[edge] ?? WHITE,
      [hasEdge ? table.shades[edge] : -1],
      [rank, this.#wallsOf(state), table.walls[state].length, 1],
      [map[3], map[7], map[11], 0],
      sides,
    );
  }

  /**
   * For what adds nothing to a path: a part, or a piece that stands for its whole instance.
   * @param {Affine} map
   * @param {number} parent
   * @param {number} size
   * @param {number} content
   */
  ofContent(map, parent, size, content) {
    const numbers = inverted(map, this.rule.space).concat([parent, size, 1, content], WHITE, [-1]);
    return numbers.concat(new Array(4 * STEP.texels - numbers.length).fill(0));
  }

  /** @param {number} state */
  #wallsOf(state) {
    let address = this.#walls.get(state);
    if (address === undefined) {
      address = this.records.add(this.rule.table.walls[state].flat());
      this.#walls.set(state, address);
    }
    return address;
  }
}
