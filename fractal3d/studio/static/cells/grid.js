// A generator as the painter sees it: layers from the bottom, of rows from the top.

import { isColor, USUAL_COLOR } from "../common/colors.js";
import { listOf, without } from "../common/lists.js";

/** @import { Color, Table } from "../design/types.js" */

/** @typedef {[layer: number, row: number, column: number]} Triple A cell's place, or the sides. */
/** @typedef {{ weight: number, color: Color | null }} Cell Its weight is 0 if it is empty. */
/** @typedef {"none" | "palette" | "channels"} Coloring Channels are a generator for each of RGB. */

const CHANNELS = ["red", "green", "blue"];
export const GRID_KEYS = ["generator", "colors", ...CHANNELS];

/** @type {Cell} */
export const EMPTY = { weight: 0, color: null };
/** @type {Cell} */
export const PLAIN = { weight: 1, color: null };

const BYTE = 255;
const BLACK = [0, 0, 0];

/** @type {WeakMap<Table, Grid | null>} */
const grids = new WeakMap();

export class Grid {
  /**
   * @param {Triple} sides
   * @param {number} space
   * @param {Coloring} coloring
   * @param {readonly Cell[]} cells
   */
  constructor(sides, space, coloring, cells) {
    this.sides = sides;
    this.space = space;
    this.coloring = coloring;
    this.cells = cells;
  }

  /** @type {(sides: Triple, space: number, coloring: Coloring, make: (place: Triple) => Cell) => Grid} */
  static filled(sides, space, coloring, make) {
    const [layers, rows, columns] = sides;
    const cells = listOf(layers * rows * columns, (index) => {
      const line = Math.floor(index / columns);
      return make([Math.floor(line / rows), line % rows, index % columns]);
    });
    return new Grid(sides, space, coloring, cells);
  }

  /**
   * Null unless the table lists its cells as numbers, in up to three dimensions.
   * @param {Table} table
   */
  static of(table) {
    if (!grids.has(table)) grids.set(table, read(table));
    return grids.get(table) ?? null;
  }

  get hasWeights() {
    return this.coloring !== "channels" && this.cells.some(({ weight }) => weight && weight !== 1);
  }

  /** @param {Triple} place */
  indexOf([layer, row, column]) {
    const [, rows, columns] = this.sides;
    return (layer * rows + row) * columns + column;
  }

  /** @param {Triple} place outside, all is empty */
  at(place) {
    const isInside = place.every((index, axis) => index >= 0 && index < this.sides[axis]);
    return isInside ? this.cells[this.indexOf(place)] : EMPTY;
  }

  /** @type {(places: Triple[], cell: Cell) => Grid} */
  painted(places, cell) {
    const cells = [...this.cells];
    for (const place of places) cells[this.indexOf(place)] = cell;
    return this.#with(cells);
  }

  /** @param {(cell: Cell) => Cell} change */
  mapped(change) {
    return this.#with(this.cells.map(change));
  }

  /** @param {Triple} sides */
  resized(sides) {
    const [layers, rows] = sides;
    const flatSpace = rows === 1 && this.space === 1 ? 1 : 2;
    const staysSolid = this.space === 3 && layers === this.sides[0];
    const space = layers > 1 || staysSolid ? 3 : flatSpace;
    return Grid.filled(sides, space, this.coloring, (place) => this.at(place));
  }

  /** By a quarter, counterclockwise. */
  turned() {
    const [layers, rows, columns] = this.sides;
    const space = Math.max(this.space, 2);
    return Grid.filled([layers, columns, rows], space, this.coloring, ([layer, row, column]) =>
      this.at([layer, column, columns - 1 - row]),
    );
  }

  /**
   * The table with these cells, and with all else that it has.
   * @param {Table} table
   * @returns {Table}
   */
  into(table) {
    const written = { ...without(table, ...GRID_KEYS), ...this.#keys() };
    grids.set(written, this);
    return written;
  }

  /** @param {Cell[]} cells */
  #with(cells) {
    const gainsColor = this.coloring === "none" && cells.some((cell) => cell.color);
    return new Grid(this.sides, this.space, gainsColor ? "palette" : this.coloring, cells);
  }

  #keys() {
    /** @param {Cell} cell */
    const colorOf = (cell) => (cell.weight ? (cell.color ?? USUAL_COLOR) : BLACK);
    if (this.coloring === "channels") {
      const arrays = CHANNELS.map((_, k) => this.#nested((cell) => colorOf(cell)[k] / BYTE));
      return Object.fromEntries(CHANNELS.map((name, k) => [name, arrays[k]]));
    }
    const generator = this.#nested((cell) => cell.weight);
    return this.coloring === "none" ? { generator } : { generator, colors: this.#nested(colorOf) };
  }

  /** @param {(cell: Cell) => unknown} entryOf */
  #nested(entryOf) {
    const [layers, rows, columns] = this.sides;
    /** @param {Triple} place */
    const entry = (place) => entryOf(this.cells[this.indexOf(place)]);
    if (this.space === 1) return listOf(columns, (column) => entry([0, 0, column]));
    if (this.space === 2) {
      return listOf(rows, (row) => listOf(columns, (column) => entry([0, row, column])));
    }
    return listOf(columns, (x) =>
      listOf(rows, (y) => listOf(layers, (z) => entry([z, rows - 1 - y, x]))),
    );
  }
}

/** @type {(array: unknown) => number[]} */
const shapeOf = (array) => (Array.isArray(array) ? [array.length, ...shapeOf(array[0])] : []);

/** @type {(array: unknown, indices: number[]) => unknown} */
const entryAt = (array, indices) =>
  indices.reduce((part, index) => (Array.isArray(part) ? part[index] : undefined), array);

/**
 * A matrix is seen as it is typed. An array in space is indexed [x][y][z], with y upward.
 * @param {Table} table
 */
function read(table) {
  const shape = shapeOf(table.generator ?? table.red);
  const space = shape.length;
  if (space < 1 || space > 3 || shape.includes(0)) return null;
  const flatSides = [1, 1, ...shape].slice(-3);
  const sides = /** @type {Triple} */ (space === 3 ? shape.toReversed() : flatSides);
  /** @type {Coloring} */
  const listed = table.colors === undefined ? "none" : "palette";
  const coloring = table.generator ? listed : "channels";
  let isSound = true;
  const grid = Grid.filled(sides, space, coloring, (place) => {
    const [layer, row, column] = place;
    const indices = space === 3 ? [column, sides[1] - 1 - row, layer] : place.slice(-space);
    const cell = coloring === "channels" ? channelsAt(table, indices) : cellAt(table, indices);
    isSound &&= cell !== null;
    return cell ?? EMPTY;
  });
  return isSound ? grid : null;
}

/** @type {(table: Table, indices: number[]) => Cell | null} */
function cellAt({ generator, colors }, indices) {
  const entry = entryAt(generator, indices);
  const weight = typeof entry === "boolean" ? Number(entry) : entry;
  if (typeof weight !== "number") return null;
  if (weight === 0) return EMPTY;
  if (colors === undefined) return weight === 1 ? PLAIN : { weight, color: null };
  const color = entryAt(colors, indices);
  return isColor(color) ? { weight, color } : null;
}

/** @type {(table: Table, indices: number[]) => Cell | null} */
function channelsAt(table, indices) {
  const color = CHANNELS.map((name) => BYTE * Number(entryAt(table[name], indices)));
  if (color.some(Number.isNaN)) return null;
  return color.some(Boolean) ? { weight: 1, color } : EMPTY;
}
