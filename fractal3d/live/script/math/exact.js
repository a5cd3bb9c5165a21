// Rational affine maps as integer matrices in homogeneous coordinates, as in `model/exact/`.

/** @import { Affine, ExactTable, RuleTable } from "../description.js" */
/** @typedef {bigint[]} Integers a square matrix, row by row */

/** A double has 53 bits. With these, a quotient is rounded only once. */
const QUOTIENT_BITS = 80n;
/** Turns by an irrational angle need ever more digits. Past this size floats take over. */
const LARGEST_DENOMINATOR = 1n << 4000n;

/** @type {(a: bigint, b: bigint) => bigint} */
function commonDivisor(a, b) {
  let divisor = a < 0n ? -a : a;
  for (let rest = b < 0n ? -b : b; rest; ) [divisor, rest] = [rest, divisor % rest];
  return divisor;
}

export class ExactForm {
  /**
   * @param {(edge: number) => Integers} map
   * @param {number[][]} projection from the integers' space to the set's
   * @param {number[][]} section its right inverse
   */
  constructor(map, projection, section) {
    this.map = map;
    this.projection = projection;
    this.section = section;
    this.side = section.length + 1;
  }

  /** @param {ExactTable} table */
  static ofTable({ maps, projection, section }) {
    return new ExactForm((edge) => maps[edge].split(" ").map(BigInt), projection, section);
  }

  /**
   * @param {NonNullable<RuleTable["grid"]>} grid
   * @param {number[]} sources the parent's state, for each edge
   */
  static ofGrid({ shapes, cells, box }, sources) {
    /** @param {number} edge */
    const map = (edge) => {
      const shape = shapes[sources[edge]].map(BigInt);
      const denominator = shape[0] * shape[1] * shape[2];
      const rows = shape.flatMap((count, axis) => {
        const factor = denominator / count;
        return [0n, 0n, 0n, factor * BigInt(cells[3 * edge + axis])].with(axis, factor);
      });
      return [...rows, 0n, 0n, 0n, denominator];
    };
    /** @type {(entries: number[]) => number[][]} */
    const diagonal = (entries) =>
      entries.map((entry, i) => entries.map((_, k) => (i === k ? entry : 0)));
    return new ExactForm(map, diagonal(box), diagonal(box.map((side) => side && 1 / side)));
  }

  /** @returns {Integers} */
  identity() {
    return Array.from({ length: this.side ** 2 }, (_, at) => (at % (this.side + 1) ? 0n : 1n));
  }

  /**
   * The map that applies `inner` and then `outer`, in lowest terms. Null if it is too long.
   * @param {Integers} outer
   * @param {Integers} inner
   */
  product(outer, inner) {
    const side = this.side;
    const entries = outer.map(() => 0n);
    outer.forEach((factor, at) => {
      const middle = at % side;
      for (let k = 0; factor && k < side; k++) {
        entries[at - middle + k] += factor * inner[middle * side + k];
      }
    });
    const divisor = entries.reduceRight(commonDivisor);
    const lowest = entries.map((entry) => entry / divisor);
    return lowest[side * side - 1] < LARGEST_DENOMINATOR ? lowest : null;
  }

  /**
   * By Bareiss's elimination, whose divisions leave no remainder.
   * @param {Integers} integers
   * @returns {Integers}
   */
  inverse(integers) {
    const { side } = this;
    const identity = this.identity();
    let rows = Array.from({ length: side }, (_, row) =>
      [integers, identity].flatMap((matrix) => matrix.slice(row * side, (row + 1) * side)),
    );
    let divisor = 1n;
    for (let k = 0; k < side; k++) {
      const chosen = rows.findIndex((row, at) => at >= k && row[k]);
      const pivot = rows[chosen];
      rows = rows
        .with(chosen, rows[k])
        .map((row, at) =>
          at === k
            ? pivot
            : row.map((entry, j) => (pivot[k] * entry - row[k] * pivot[j]) / divisor),
        );
      divisor = pivot[k];
    }
    return rows.flatMap((row) => row.slice(side).map((entry) => (divisor < 0n ? -entry : entry)));
  }

  /**
   * @param {Integers} integers
   * @returns {Affine}
   */
  floats(integers) {
    const { side, projection, section } = this;
    const denominator = integers[side * side - 1];
    const scale = 2 ** Number(QUOTIENT_BITS);
    const map = new Array(12).fill(0);
    for (let at = 0; at < side * (side - 1); at++) {
      if (!integers[at]) continue;
      const entry = Number((integers[at] << QUOTIENT_BITS) / denominator) / scale;
      const from = at % side;
      projection.forEach((weights, row) => {
        const share = entry * weights[Math.floor(at / side)];
        if (from === side - 1) map[4 * row + 3] += share;
        else
          for (let k = 0; k < projection.length; k++) map[4 * row + k] += share * section[from][k];
      });
    }
    return map;
  }
}
