// The tables of a set that is no plain lattice. They are made as they are needed.
//
// A kind is a state with so many orders below it. It has a cut, with a hierarchy of its items, and a
// field. An instance is traced through its cut, and each piece of that through its kind's field.

import { boxOf, column, diagonal } from "../math/affine.js";
import { treeOf } from "../math/tree.js";
import { clamped, length, scaled } from "../math/vectors.js";
import { baked } from "./baking.js";
import { pointsOn, storeBody } from "./bodies.js";
import { NODE_TEXELS, threaded } from "./bvh.js";
import { cutOf } from "./cuts.js";
import { FILLED, storeField } from "./distances.js";
import { STEP } from "./steps.js";

/** @import { Piece } from "../set/rule.js" */
/** @import { Level, Points } from "./baking.js" */
/** @import { Entry } from "../math/tree.js" */
/** @import { Item } from "./cuts.js" */
/** @import { Voxels } from "./pool.js" */
/** @import { Steps } from "./steps.js" */

/** @typedef {{ state: number, remaining: number }} Kind */

/** In the finest level of one field, by the set's space; and in those of all states. */
const MOST_VOXELS = [1, 2 ** 9, 2 ** 16, 2 ** 18];
const MOST_VOXELS_IN_ALL = 2 ** 21;
const MOST_ITEMS = 1500;
const MOST_ITEMS_IN_ALL = 30_000;
/** A piece's points are so many times as dense as the voxels that they fill, which leaves no gaps. */
const OVERSAMPLING = 1.4;
/** A point of a set may lie on the wall between voxels. So it is moved toward its box's center. */
const KEPT_OF_A_SEED = 0.9;
/** A cut of no more items has a hierarchy for each octant of directions, with the near half first. */
const MOST_SORTED_ITEMS = 4000;
/** In voxels. A piece that is all parts is traced exactly down to this size, and else would fade. */
const SMALLEST_EXACT = 6;
/** In pixels, by the set's space: the finest voxels of an instance are at most this large. */
const LARGEST_VOXEL = [0, 0.5, 0.5, 1.1];

export class KindTables {
  /** @type {Map<string, unknown>} */
  #memo = new Map();

  /**
   * @param {Steps} steps
   * @param {Voxels} voxels
   * @param {number} thrift so many levels fewer than is usual
   */
  constructor(steps, voxels, thrift) {
    const { rule } = steps;
    this.rule = rule;
    this.steps = steps;
    this.records = steps.records;
    this.voxels = voxels;
    const most = Math.min(MOST_VOXELS[rule.space], MOST_VOXELS_IN_ALL / rule.states);
    /** Level k has 2^k voxels along a state's longest side. */
    this.finest = Math.max(Math.floor(Math.log2(most) / rule.space) - thrift, 1);
    this.mostItems = Math.min(MOST_ITEMS, MOST_ITEMS_IN_ALL / rule.states) / 2 ** thrift;
  }

  /**
   * How many pixels across an instance of this piece may be.
   * @param {Piece} piece
   */
  reachOf(piece) {
    const kind = this.#kindOf(piece);
    return this.#once("reach", kind, () => {
      const largest = this.#cut(kind).reduce(
        (most, item) => Math.max(most, item.piece?.size ?? 0),
        0,
      );
      return (LARGEST_VOXEL[this.rule.space] * 2 ** this.finest) / largest;
    });
  }

  /**
   * The hierarchy of its instance, and the stride between those for the octants.
   * @param {Piece} piece
   * @param {number} pixels across it
   */
  contentOf(piece, pixels) {
    const kind = this.#kindOf(piece);
    const largest = this.reachOf(piece) === Infinity ? SMALLEST_EXACT : 2 ** (this.finest - 1);
    if (pixels > largest) {
      return this.#once("hierarchy", kind, () =>
        this.#hierarchy(this.#cut(kind).map((item) => this.#entryOf(item))),
      );
    }
    return this.#once("whole", kind, () => {
      const map = diagonal([1, 1, 1]);
      const address = this.records.add(this.steps.ofContent(map, 0, 1, this.#field(kind)));
      return this.#hierarchy([{ box: boxOf(map), address }]);
    });
  }

  /**
   * @template Value
   * @param {string} what
   * @param {Kind} kind
   * @param {() => Value} make
   * @returns {Value}
   */
  #once(what, { state, remaining }, make) {
    const key = `${what} ${state} ${remaining}`;
    if (!this.#memo.has(key)) this.#memo.set(key, make());
    return /** @type {Value} */ (this.#memo.get(key));
  }

  /** @param {Kind} piece */
  #kindOf({ state, remaining }) {
    return { state, remaining: remaining < this.rule.table.hiddenOrder ? remaining : Infinity };
  }

  /** @param {Kind} kind */
  #cut(kind) {
    return this.#once("cut", kind, () => cutOf(this.steps, kind, this.mostItems));
  }

  /**
   * Give the item's step its content.
   * @param {Item} item
   * @returns {Entry}
   */
  #entryOf({ piece, body, address, thickMap }) {
    const { records, rule } = this;
    const content = piece
      ? this.#field(this.#kindOf(piece))
      : -this.#once("body", { state: body, remaining: 0 }, () =>
          storeBody(records, rule.table.bodies[body], rule.space),
        );
    const at = 4 * (address + STEP.sizes);
    records.write(address + STEP.sizes, [...records.numbers.subarray(at, at + 3), content]);
    return { box: boxOf(thickMap), address };
  }

  /** @param {Entry[]} entries */
  #hierarchy(entries) {
    if (!entries.length) return [0, 0];
    const tree = treeOf(entries, this.rule.space);
    const isSorted = this.rule.space === 3 && entries.length <= MOST_SORTED_ITEMS;
    const stride = NODE_TEXELS * tree.count;
    const first = this.records.reserve((isSorted ? 8 : 1) * stride);
    for (let octant = 0; octant < (isSorted ? 8 : 1); octant++) {
      const start = first + octant * stride;
      this.records.write(
        start,
        threaded(tree, start, ({ axis }) => Boolean(octant & (1 << axis))),
      );
    }
    return [first, isSorted ? stride : 0];
  }

  /**
   * The address of the texels of its levels.
   * @param {Kind} kind
   */
  #field(kind) {
    return this.#once("field", kind, () => {
      const fields = Array.from({ length: this.finest + 1 }, (_, level) => {
        const { voxels, shape } = this.#level(kind, level);
        return storeField(this.voxels, voxels, shape);
      });
      return this.records.add(fields.flat());
    });
  }

  /**
   * @param {Kind} kind
   * @param {number} level
   * @returns {Level}
   */
  #level(kind, level) {
    return this.#once(`level ${level}`, kind, () => {
      const { stateFromBox, innerPoints, endless } = this.rule.table;
      if (!level) {
        const positions = scaled(innerPoints[kind.state], endless[kind.state] ? KEPT_OF_A_SEED : 0);
        return { positions, codes: [0], voxels: Uint32Array.of(FILLED), shape: [1, 1, 1] };
      }
      const frame = stateFromBox[kind.state];
      const voxel = this.rule.sizeOf(frame) / 2 ** level;
      const sides = [0, 1, 2].map((axis) => 2 * length(column(frame, axis)));
      const shape = sides.map((side) => clamped(Math.round(side / voxel), 1, 2 ** level));
      return baked(this.voxels, shape, this.#cut(kind), (item) => this.#pointsOf(item, level));
    });
  }

  /**
   * Enough for a field of this level that the item lies in.
   * @param {Item} item
   * @param {number} level
   * @returns {Points}
   */
  #pointsOf({ piece, body, size }, level) {
    const wanted = Math.max(Math.ceil(level + Math.log2(OVERSAMPLING * size)), 0);
    if (piece) return this.#level(this.#kindOf(piece), Math.min(wanted, level - 1));
    return this.#once("points", { state: body, remaining: wanted }, () =>
      pointsOn(this.rule.table.bodies[body], wanted),
    );
  }
}
