// The fields of a lattice. Level k of a state is its order k, and each voxel holds its last edge.
// A shader that needs more detail goes on in the field of that edge's state.

import { clamped } from "../math/vectors.js";
import { FILLED, storeField } from "./distances.js";

/** @import { Vector } from "../description.js" */
/** @import { Piece, Rule } from "../set/rule.js" */
/** @import { Records, Voxels } from "./pool.js" */

/** In one level of one state, which admits 81^3 and 729^2; and in those of all states. */
const MOST_VOXELS = 600_000;
const MOST_VOXELS_IN_ALL = 3_000_000;
const MOST_LEVELS = 12;
/** In pixels. A larger instance is split, since a shader's floats would not do for it. */
const REACH = 6000;
/** A piece of many cells would give as many instances, so it reaches further, as far as floats allow. */
const REACH_OF_A_CELL = 100;
const LONGEST_REACH = 400_000;
/** In pixels: the children of a thinner instance would slip between the rays. */
const THINNEST_SPLIT = 16;
/** In place of an infinite number of orders. */
const ENDLESS = 1000;

/** A ray is in so many fields at most, one within the other. */
export const MOST_BLOCKS = 4;
/** Texels of an edge: (its state's levels, shade, rank, ratio for colors) and (color). */
export const EDGE_TEXELS = 2;

export class LatticeTables {
  /** @type {Map<string, { voxels: Uint32Array, shape: Vector }>} */
  #levels = new Map();

  /**
   * @param {Rule} rule
   * @param {Records} records
   * @param {Voxels} voxels
   */
  constructor(rule, records, voxels) {
    const { table } = rule;
    this.rule = rule;
    this.grid = /** @type {NonNullable<typeof table.grid>} */ (table.grid);
    /** For each state: a texel with its finest level, and then the texel of each level. */
    this.addresses = this.grid.shapes.map((_, state) => {
      const finest = this.#finestLevel(state);
      const fields = Array.from({ length: finest + 1 }, (_, level) => {
        const { voxels: cells, shape } = this.#level(state, level);
        return storeField(voxels, cells, shape);
      });
      return records.add([finest, 0, 0, 0, ...fields.flat()]);
    });
    this.#levels.clear();
    this.edges = records.add(
      table.targets.flatMap((state, edge) => [
        this.addresses[state],
        table.shades[edge],
        edge - table.first[rule.sources[edge]],
        table.colorRatios[edge],
        ...(table.colors?.[edge] ?? [1, 1, 1]),
        0,
      ]),
    );
  }

  /**
   * How many pixels across an instance of this piece may be.
   * @param {Piece} piece
   */
  reachOf({ state, map, size }) {
    const thinnest = Math.min(...this.rule.sidesOf(map).filter(Boolean));
    const cells = Math.max(...this.grid.shapes[state]);
    const wanted = Math.min(REACH_OF_A_CELL * this.rule.childCount(state), cells ** MOST_BLOCKS);
    return Math.max(clamped(wanted, REACH, LONGEST_REACH), (THINNEST_SPLIT * size) / thinnest);
  }

  /**
   * A cell that is thinner than this share of the usual detail is drawn whole, however long it is.
   * That is right for a flat set that has a cell at every height of its long axis.
   */
  get thinness() {
    const { shapes, cells } = this.grid;
    const hasNoGaps = shapes.every(([columns, rows], state) => {
      const long = columns < rows ? 0 : 1;
      const heights = this.rule.edges(state).map((edge) => cells[3 * edge + long]);
      return new Set(heights).size === shapes[state][long];
    });
    return this.rule.space === 2 && hasNoGaps ? 0.7 : 0.2;
  }

  /**
   * What its instance holds, and one more number for the shader.
   * @param {Piece} piece
   */
  contentOf({ state, remaining }) {
    return [this.addresses[state], Math.min(remaining, ENDLESS)];
  }

  /**
   * All states of one depth have one shape.
   * @param {number} first
   */
  #finestLevel(first) {
    const { table, states } = this.rule;
    const most = Math.min(MOST_VOXELS, MOST_VOXELS_IN_ALL / states);
    let voxels = 1;
    let level = 0;
    for (let state = first; level < MOST_LEVELS; level++) {
      voxels *= this.grid.shapes[state].reduce((a, b) => a * b);
      if (level && voxels > most) break;
      state = this.rule.childCount(state) ? table.targets[table.first[state]] : state;
    }
    return level;
  }

  /**
   * @param {number} state
   * @param {number} level
   * @returns {{ voxels: Uint32Array, shape: Vector }}
   */
  #level(state, level) {
    if (!level) return { voxels: Uint32Array.of(FILLED), shape: [1, 1, 1] };
    const key = `${state} ${level}`;
    const known = this.#levels.get(key);
    if (known) return known;
    const edges = this.rule.edges(state);
    const children = edges.map((edge) => this.#level(this.rule.table.targets[edge], level - 1));
    const [width, height, depth] = [0, 1, 2].map((axis) =>
      children.reduce((most, { shape }) => Math.max(most, shape[axis]), 1),
    );
    const shape = [width, height, depth].map(
      (count, axis) => count * this.grid.shapes[state][axis],
    );
    const voxels = new Uint32Array(shape[0] * shape[1] * shape[2]);
    edges.forEach((edge, rank) => {
      const [x, y, z] = this.grid.cells.slice(3 * edge, 3 * edge + 3);
      const own = level === 1 ? Uint32Array.of(FILLED + edge) : children[rank].voxels;
      // A child with no cells of its own may be smaller than the others, and is empty.
      if (own.length < width * height * depth) return;
      for (let line = 0; line < height * depth; line++) {
        const row = y * height + (line % height);
        const layer = z * depth + Math.floor(line / height);
        const start = x * width + shape[0] * (row + shape[1] * layer);
        voxels.set(own.subarray(line * width, (line + 1) * width), start);
      }
    });
    this.#levels.set(key, { voxels, shape });
    return { voxels, shape };
  }
}
