// The piece graph, and its pieces as they lie in some frame.

import { boxOf, chain, column, determinant, diagonal, inverted } from "../math/affine.js";
import { ExactForm } from "../math/exact.js";
import { length } from "../math/vectors.js";

/** @import { Affine, Part, RuleTable, Vector } from "../description.js" */
/** @import { Box } from "../math/affine.js" */

/**
 * @typedef {object} Piece
 * @property {number} state
 * @property {number} remaining orders below it: Infinity in a limit set, or TRUNK
 * @property {Affine} map from its box
 * @property {Box} box around it
 * @property {number} size the longest edge of its box
 * @property {number} colorSize how large it counts when colors are weighed
 * @property {number} edge from its parent; NO_EDGE for the whole set or a trunk
 * @property {Vector} [color] of a root: that of its whole path, in place of its edge's
 * @property {Piece | null} parent
 */

/** In place of the orders below a piece, for its trunk alone. */
export const TRUNK = -1;
export const NO_EDGE = -1;

/** A map that keeps less of a volume than this is singular. */
const SINGULAR = 1e-14;

export class Rule {
  /** @param {RuleTable} table */
  constructor(table) {
    const { first, grid, stateFromBox, space } = table;
    this.table = table;
    this.space = space;
    this.states = first.length - 1;
    /** The parent's state, for each edge. */
    this.sources = stateFromBox.flatMap((_, state) => this.edges(state).fill(state));
    this.maps = grid ? cellMaps(grid, this.sources) : (table.maps ?? []);
    const boxFromState = stateFromBox.map((map) => inverted(map, space));
    /** From the child's box to the parent's. */
    this.boxedMaps = this.maps.map((map, edge) =>
      chain(chain(boxFromState[this.sources[edge]], map), stateFromBox[table.targets[edge]]),
    );
    this.logRatios = this.maps.map((map) => Math.log(Math.abs(determinant(map, space))) / space);
    const isSingular = this.logRatios.map((logRatio) => logRatio * space < Math.log(SINGULAR));
    this.hasStems = !grid && isSingular.includes(true) && isSingular.includes(false);
    this.exact = table.exact && ExactForm.ofTable(table.exact);
    if (grid) this.exact = ExactForm.ofGrid(grid, this.sources);
    /** The longest side of any state. */
    this.size = stateFromBox.reduce((most, map) => Math.max(most, this.sizeOf(map)), 0);
  }

  /** @param {number} state */
  edges(state) {
    const { first } = this.table;
    return Array.from({ length: this.childCount(state) }, (_, rank) => first[state] + rank);
  }

  /** @param {number} state */
  childCount(state) {
    return this.table.first[state + 1] - this.table.first[state];
  }

  /**
   * The lengths of a mapped box's edges; 0 along an axis on which pieces do not shrink.
   * @param {Affine} map
   * @returns {Vector}
   */
  sidesOf(map) {
    return this.table.shrinking.map((shrinks, axis) =>
      shrinks ? 2 * length(column(map, axis)) : 0,
    );
  }

  /** @param {Affine} map */
  sizeOf(map) {
    const { shrinking } = this.table;
    let squared = 0;
    for (let k = 0; k < 3; k++) {
      if (shrinking[k])
        squared = Math.max(squared, map[k] ** 2 + map[4 + k] ** 2 + map[8 + k] ** 2);
    }
    return 2 * Math.sqrt(squared);
  }

  /**
   * @param {number} state
   * @param {number} remaining
   * @param {Affine} frameFromState
   * @returns {Piece}
   */
  root(state, remaining, frameFromState) {
    const { stateFromBox, colorsByVolume, ownSizes } = this.table;
    const map = chain(frameFromState, stateFromBox[state]);
    const size = this.sizeOf(map);
    const shrinkage = colorsByVolume
      ? Math.abs(determinant(frameFromState, this.space)) ** (1 / this.space)
      : size / this.sizeOf(stateFromBox[state]);
    const colorSize = shrinkage * ownSizes[state];
    return { state, remaining, map, box: boxOf(map), size, colorSize, edge: NO_EDGE, parent: null };
  }

  /**
   * Whether a piece of this state has anything to show.
   * @param {number} state
   * @param {number} remaining
   */
  shows(state, remaining) {
    return remaining < Infinity || this.table.endless[state] || this.table.hasShapes;
  }

  /**
   * A piece's children, and then its trunk.
   * @param {Piece} parent
   */
  contents(parent) {
    const { first, targets, colorRatios, trunks } = this.table;
    const remaining = parent.remaining - 1;
    /** @type {Piece[]} */
    const pieces = [];
    for (let edge = first[parent.state]; edge < first[parent.state + 1]; edge++) {
      const state = targets[edge];
      if (!this.shows(state, remaining)) continue;
      const map = chain(parent.map, this.boxedMaps[edge]);
      const size = this.sizeOf(map);
      const colorSize = parent.colorSize * colorRatios[edge];
      pieces.push({ state, remaining, map, box: boxOf(map), size, colorSize, edge, parent });
    }
    if (trunks[parent.state].length) {
      pieces.push({ ...parent, remaining: TRUNK, edge: NO_EDGE, parent });
    }
    return pieces;
  }

  /**
   * What a last piece or a trunk is made of. Null for a piece that has pieces.
   * @param {{ state: number, remaining: number }} piece
   * @returns {Part[] | null}
   */
  partsOf({ state, remaining }) {
    if (remaining > 0) return null;
    return remaining === TRUNK ? this.table.trunks[state] : this.table.leaves[state];
  }

  /**
   * Whether a zoom finds nothing new in it: it is a trunk, or a stem that a singular map has made.
   * @param {Piece} piece
   */
  isPlain({ remaining, map, size }) {
    if (remaining === TRUNK) return true;
    return this.hasStems && Math.abs(determinant(map, this.space)) <= SINGULAR * size ** this.space;
  }

  /**
   * The identity or, for a lattice at a stated order, the stretch that makes its cells cubes.
   * @param {number} order
   */
  rootMap(order) {
    const { grid, targets, first } = this.table;
    const axes = [0, 1, 2].map((axis) => +(axis < this.space));
    if (!grid || order === Infinity) return diagonal(axes);
    let logCells = [0, 0, 0];
    for (let level = 0, state = 0; level < order && this.childCount(state); level++) {
      const shape = grid.shapes[state];
      logCells = logCells.map((sum, axis) => sum + Math.log(shape[axis]));
      state = targets[first[state]];
    }
    const most = Math.max(...logCells);
    const sides = logCells.map((sum) => Math.max(Math.exp(sum - most), 1e-12));
    return diagonal(sides.map((side, axis) => axes[axis] && side / grid.box[axis]));
  }
}

/**
 * @param {NonNullable<RuleTable["grid"]>} grid
 * @param {number[]} sources
 */
function cellMaps({ shapes, cells, box }, sources) {
  return sources.map((state, edge) => {
    const factors = shapes[state].map((count, axis) => (box[axis] ? 1 / count : 0));
    const corner = factors.map((factor, axis) => factor * cells[3 * edge + axis] * box[axis]);
    return diagonal(factors, corner);
  });
}
