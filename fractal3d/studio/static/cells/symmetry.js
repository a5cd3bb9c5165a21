// The cells that are painted together with one.

/** @import { Triple } from "./grid.js" */

/** @typedef {(place: Triple) => Triple} Move */

/** @type {(symmetry: string, sides: Triple) => Move[]} */
function movesOf(symmetry, [layers, rows, columns]) {
  /** @type {Move} */
  const mirror = ([layer, row, column]) => [layer, row, columns - 1 - column];
  /** @type {Move} */
  const flip = ([layer, row, column]) => [layer, rows - 1 - row, column];
  /** @type {Move} */
  const invert = ([layer, row, column]) => [layers - 1 - layer, row, column];
  /** @type {Move} */
  const halfTurn = (place) => flip(mirror(place));
  /** @type {Move} */
  const quarterTurn = ([layer, row, column]) => [layer, column, rows - 1 - row];
  /** @type {Move} */
  const cycleAxes = ([layer, row, column]) => [row, column, layer];
  const turn = rows === columns ? quarterTurn : halfTurn;
  const isCube = layers === rows && rows === columns;
  /** @type {Record<string, Move[]>} */
  const moves = {
    none: [],
    mirror: [mirror],
    mirrors: [mirror, flip, invert],
    turns: [turn],
    full: [mirror, flip, invert, turn, ...(isCube ? [cycleAxes] : [])],
  };
  return moves[symmetry];
}

/** @type {(start: Triple, symmetry: string, sides: Triple) => Triple[]} */
export function orbitOf(start, symmetry, sides) {
  const moves = movesOf(symmetry, sides);
  const found = new Map([[String(start), start]]);
  for (const place of found.values()) {
    for (const move of moves) found.set(String(move(place)), move(place));
  }
  return [...found.values()];
}
