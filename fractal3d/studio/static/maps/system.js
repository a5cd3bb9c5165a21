// The maps of a table, and edits of them that keep each map's weight and color in step.

import { numberOf } from "../../../live/script/controls/planes.js";
import { isColor, USUAL_COLOR } from "../common/colors.js";
import { listOf, without } from "../common/lists.js";
import { slicedLike } from "../design/design.js";
import { hasOnly, readingOf } from "../design/rules.js";

/** @import { Grid } from "../cells/grid.js" */
/** @import { Color, StatedMap, Table } from "../design/types.js" */

/** @typedef {Table & { maps: StatedMap[], colors?: Color[] }} System */

const SYSTEM_KEYS = ["maps", "weights", "colors", "leaf"];

/** @type {(map: unknown, space: number) => boolean} */
const isMatrix = (map, space) =>
  Array.isArray(map) &&
  map.length === space &&
  map.every((row) => Array.isArray(row) && row.length === space + 1 && !row.some(Array.isArray));

/** @type {(table: Table) => table is System} */
function isSystem(table) {
  const { maps, weights, colors } = table;
  if (!Array.isArray(maps) || !maps.length) return false;
  /** @type {(list: unknown) => list is unknown[]} */
  const hasOneEach = (list) => Array.isArray(list) && list.length === maps.length;
  return (
    maps.every((map) => isMatrix(map, maps[0]?.length)) &&
    (weights === undefined || hasOneEach(weights)) &&
    (colors === undefined || (hasOneEach(colors) && colors.every(isColor)))
  );
}

/**
 * The design's table, or its spelling with matrices. Null while there is none.
 * @param {Table} fractal
 * @returns {System | null}
 */
export function systemOf(fractal) {
  if (hasOnly(fractal, SYSTEM_KEYS) && isSystem(fractal)) return fractal;
  const form = readingOf(fractal).rule?.form;
  const spelled = form && slicedLike(form, fractal);
  return spelled && isSystem(spelled) ? spelled : null;
}

/**
 * The server works out entries such as sqrt(3)/4. Null until it has.
 * @param {System} system
 * @returns {number[][][] | null}
 */
export function numbersOf(system) {
  /** @param {StatedMap[]} maps */
  const parsed = (maps) => maps.map((map) => map.map((row) => row.map(numberOf)));
  const own = parsed(system.maps);
  if (own.flat(2).every(Number.isFinite)) return own;
  const maps = readingOf(system).rule?.form.maps;
  return maps?.length === system.maps.length ? parsed(maps) : null;
}

/** @type {(system: System, index: number, map: StatedMap) => System} */
export const withMap = (system, index, map) => ({ ...system, maps: system.maps.with(index, map) });

/**
 * The maps with these indices, which may repeat.
 * @type {(system: System, indices: number[]) => System}
 */
export function withMapsAt(system, indices) {
  const { maps, weights, colors } = system;
  return {
    ...system,
    maps: indices.map((index) => maps[index]),
    ...(weights && { weights: indices.map((index) => weights[index]) }),
    ...(colors && { colors: indices.map((index) => colors[index]) }),
  };
}

/**
 * One more map, with the weight and the color of the model's.
 * @type {(system: System, map: StatedMap, model: number) => System}
 */
export function withAnotherMap(system, map, model) {
  const longer = withMapsAt(system, [...system.maps.keys(), model]);
  return withMap(longer, system.maps.length, map);
}

/** @type {(system: System, index: number, color: Color) => System} */
export function withColor(system, index, color) {
  const colors = system.colors ?? system.maps.map(() => USUAL_COLOR);
  return { ...without(system, "color"), colors: colors.with(index, color) };
}

/** @type {(ratio: number, translation: number[]) => number[][]} */
export const shrinking = (ratio, translation) =>
  translation.map((shift, row) => [...translation.map((_, k) => (k === row ? ratio : 0)), shift]);

/**
 * Copies of half the size, at the origin and along each axis.
 * @param {number} space
 */
export function simplex(space) {
  /** @param {number} number */
  const corner = (number) => listOf(space, (axis) => (axis === number - 1 ? 0.5 : 0));
  return listOf(space + 1, (number) => shrinking(0.5, corner(number)));
}

/**
 * A map for each kept cell, in a lattice's own coordinates.
 * @param {Grid} grid
 */
export function systemOfCells(grid) {
  const [layers, rows, columns] = grid.sides;
  const counts = [columns, rows, layers].slice(0, grid.space);
  const longest = Math.max(...counts);
  const kept = [...grid.cells.keys()].filter((index) => grid.cells[index].weight);
  const maps = kept.map((index) => {
    const line = Math.floor(index / columns);
    const place = [index % columns, rows - 1 - (line % rows), Math.floor(line / rows)];
    return counts.map((count, axis) => [
      ...counts.map((_, k) => (k === axis ? `1/${count}` : 0)),
      place[axis] && `${place[axis]}/${longest}`,
    ]);
  });
  const cells = kept.map((index) => grid.cells[index]);
  const colors = cells.map(({ color }) => (color ?? USUAL_COLOR).map(Math.round));
  return {
    maps,
    ...(grid.hasWeights && { weights: cells.map(({ weight }) => Math.abs(weight)) }),
    ...(grid.coloring !== "none" && { colors }),
  };
}
