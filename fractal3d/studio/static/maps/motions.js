// Moving, turning and scaling the piece that a map makes. Vectors have three numbers, and a map
// uses as many as its space has.

import { greatestStretch } from "../../../live/script/math/affine.js";
import { cross, difference, dot, moved, scaled } from "../../../live/script/math/vectors.js";
import { listOf } from "../common/lists.js";

/** @typedef {number[]} Vector */
/** @typedef {number[][]} Matrix Rows of [linear | translation]. */

const DIGITS = 5;

/** @type {(map: Matrix, column: number) => Vector} */
const columnOf = (map, column) => listOf(3, (row) => map[row]?.[column] ?? 0);

/** @type {(map: Matrix, point: Vector) => Vector} */
export const imageOf = (map, point) =>
  map.reduce(
    (sum, _, axis) => moved(sum, columnOf(map, axis), point[axis]),
    columnOf(map, map.length),
  );

/**
 * The corners of a box. The bits of a corner's number tell which of its coordinates are high.
 * @param {number[][]} bounds
 */
export const cornersOf = (bounds) =>
  listOf(2 ** bounds[0].length, (bits) => listOf(3, (k) => bounds[(bits >> k) & 1][k] ?? 0));

/** @param {number[][]} bounds */
export const centerOf = ([low, high]) => listOf(3, (k) => ((low[k] ?? 0) + (high[k] ?? 0)) / 2);

/**
 * The map, followed by a linear change about a pivot and then by a shift.
 * @type {(map: Matrix, change: (vector: Vector) => Vector, pivot: Vector, shift?: Vector) => Matrix}
 */
function followedBy(map, change, pivot, shift = [0, 0, 0]) {
  const arm = change(difference(columnOf(map, map.length), pivot));
  const columns = map.map((_, axis) => change(columnOf(map, axis)));
  columns.push(moved(moved(pivot, arm, 1), shift, 1));
  return map.map((_, row) => columns.map((column) => column[row]));
}

/** @type {(map: Matrix, shift: Vector) => Matrix} */
export const shifted = (map, shift) => followedBy(map, (vector) => vector, [0, 0, 0], shift);

/** @type {(map: Matrix, pivot: Vector, factor: number) => Matrix} */
export const resized = (map, pivot, factor) =>
  followedBy(map, (vector) => scaled(vector, factor), pivot);

/** @type {(map: Matrix, pivot: Vector) => Matrix} */
export const mirrored = (map, pivot) => followedBy(map, ([x, y, z]) => [-x, y, z], pivot);

/**
 * By Rodrigues's formula.
 * @type {(map: Matrix, pivot: Vector, axis: Vector, radians: number) => Matrix}
 */
export function turned(map, pivot, axis, radians) {
  /** @param {Vector} vector */
  const turn = (vector) => {
    const along = scaled(axis, dot(axis, vector) * (1 - Math.cos(radians)));
    return moved(moved(along, vector, Math.cos(radians)), cross(axis, vector), Math.sin(radians));
  };
  return followedBy(map, turn, pivot);
}

/**
 * The most by which it stretches a length.
 * @param {Matrix} map
 */
export function ratioOf(map) {
  const rows = listOf(3, (row) => listOf(4, (k) => (k < map.length ? (map[row]?.[k] ?? 0) : 0)));
  return greatestStretch(rows.flat());
}

/**
 * To digits that a user can read. An entry that has not moved stays as it was stated.
 * @param {Matrix} map
 * @param {Matrix} before
 * @param {(number | string)[][]} stated
 * @param {number} size of the set
 */
export function tidied(map, before, stated, size) {
  return map.map((row, i) =>
    row.map((value, j) => {
      const unit = j === map.length ? 10 ** Math.round(Math.log10(size || 1)) : 1;
      if (Math.abs(value - before[i][j]) < unit * 10 ** -(2 * DIGITS)) return stated[i][j];
      return Number((Number((value / unit).toFixed(DIGITS)) * unit).toPrecision(2 * DIGITS));
    }),
  );
}

/** @param {number[][]} bounds */
export const sizeOf = ([low, high]) => Math.max(...high.map((value, axis) => value - low[axis]));
