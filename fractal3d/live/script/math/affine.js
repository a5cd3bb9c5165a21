// Affine maps, and the boxes around the cubes that they place.

import { cross, dot, length, moved, normalized, scaled } from "./vectors.js";

/** @import { Affine, Vector } from "../description.js" */
/** @typedef {{ center: Vector, half: Vector }} Box */

const MOST_POWER_STEPS = 200;

/** @type {(factors: Vector, shift?: Vector) => Affine} */
export const diagonal = ([x, y, z], [u, v, w] = [0, 0, 0]) => [x, 0, 0, u, 0, y, 0, v, 0, 0, z, w];

/** @type {(map: Affine, number: number) => Vector} */
export const column = (map, number) => [map[number], map[4 + number], map[8 + number]];

/** @type {(map: Affine) => Vector} */
export const translation = (map) => column(map, 3);

/** @type {(columns: Vector[]) => Affine} */
const ofColumns = (columns) => [0, 1, 2].flatMap((row) => columns.map((own) => own[row]));

/**
 * The map that applies `inner` and then `outer`.
 * @param {Affine} outer
 * @param {Affine} inner
 * @returns {Affine}
 */
export function chain(outer, inner) {
  const result = [0, 0, 0, outer[3], 0, 0, 0, outer[7], 0, 0, 0, outer[11]];
  for (let row = 0; row < 12; row += 4) {
    for (let k = 0; k < 4; k++) {
      result[row + k] +=
        outer[row] * inner[k] + outer[row + 1] * inner[4 + k] + outer[row + 2] * inner[8 + k];
    }
  }
  return result;
}

/** @type {(map: Affine, way: Vector) => Vector} */
export const turned = (map, [x, y, z]) => [
  map[0] * x + map[1] * y + map[2] * z,
  map[4] * x + map[5] * y + map[6] * z,
  map[8] * x + map[9] * y + map[10] * z,
];

/** @type {(map: Affine, point: Vector) => Vector} */
export const applied = (map, point) => moved(turned(map, point), translation(map), 1);

/**
 * The same map, into a frame with another origin and unit.
 * @type {(map: Affine, origin: Vector, unit: number) => Affine}
 */
export const seenFrom = (map, origin, unit) =>
  map.map((entry, at) => (at % 4 === 3 ? entry - origin[at >> 2] : entry) / unit);

/**
 * With the identity on the axes that a flat set lacks.
 * @type {(map: Affine, space: number) => Vector[]}
 */
const fullColumns = (map, space) =>
  [0, 1, 2].map((axis) => (axis < space ? column(map, axis) : column(diagonal([1, 1, 1]), axis)));

/**
 * @param {Affine} map
 * @param {number} space
 */
export function determinant(map, space) {
  const [x, y, z] = fullColumns(map, space);
  return dot(x, cross(y, z));
}

/**
 * It leaves alone the axes that a flat set lacks.
 * @param {Affine} map
 * @param {number} space
 * @returns {Affine}
 */
export function inverted(map, space) {
  const [x, y, z] = fullColumns(map, space);
  const shift = translation(map);
  const volume = dot(x, cross(y, z));
  const result = [];
  for (const across of [cross(y, z), cross(z, x), cross(x, y)]) {
    const row = scaled(across, 1 / volume);
    result.push(row[0], row[1], row[2], -dot(row, shift));
  }
  return result;
}

/**
 * A map that squashes its cube is widened, so that it can be inverted and its image be seen.
 * This is Gram-Schmidt from the longest column on.
 * @param {Affine} map
 * @param {number} space
 * @param {number} least half the thickness that the image then has
 * @returns {Affine}
 */
export function thickened(map, space, least) {
  const columns = [0, 1, 2, 3].map((number) => column(map, number));
  const lengths = columns.slice(0, space).map(length);
  const longest = Math.max(...lengths);
  if (Math.abs(determinant(map, space)) >= least * longest ** (space - 1)) return map;
  const axes = [...lengths.keys()];
  /** @type {Vector[]} */
  const spanned = [];
  /** @type {(vector: Vector) => Vector} */
  const beside = (vector) =>
    spanned.reduce((rest, own) => moved(rest, own, -dot(rest, own)), vector);
  for (const axis of axes.toSorted((a, b) => lengths[b] - lengths[a])) {
    const own = beside(columns[axis]);
    const others = axes.map((other) => beside(column(diagonal([1, 1, 1]), other)));
    const freest = others.reduce((a, b) => (length(a) >= length(b) ? a : b));
    const way = normalized(length(own) > 1e-9 * longest ? own : freest);
    columns[axis] = moved(columns[axis], way, Math.max(least - length(own), 0));
    spanned.push(way);
  }
  return ofColumns(columns);
}

/**
 * The most that the map keeps of a length, by power iteration. One column may lie across the
 * direction of that stretch, so each is a start, until too little is left for a greater one.
 * @param {Affine} map
 */
export function greatestStretch(map) {
  const columns = [0, 1, 2].map((axis) => column(map, axis));
  const sumOfSquares = columns.reduce((sum, own) => sum + dot(own, own), 0);
  let greatest = 0;
  for (let image of columns.toSorted((a, b) => length(b) - length(a))) {
    for (let step = 0; step < MOST_POWER_STEPS; step++) {
      const before = image;
      image = turned(map, normalized(columns.map((own) => dot(own, before))));
      if (length(image) <= length(before) * (1 + 1e-15)) break;
    }
    greatest = Math.max(greatest, length(image));
    if (2 * greatest ** 2 >= sumOfSquares) break;
  }
  return greatest;
}

/** @type {(map: Affine) => Box} */
export const boxOf = (map) => ({
  center: translation(map),
  half: [
    Math.abs(map[0]) + Math.abs(map[1]) + Math.abs(map[2]),
    Math.abs(map[4]) + Math.abs(map[5]) + Math.abs(map[6]),
    Math.abs(map[8]) + Math.abs(map[9]) + Math.abs(map[10]),
  ],
});

/**
 * How far a point lies beyond a box along each axis.
 * @type {(box: Box, point: Vector) => Vector}
 */
export const gapsTo = ({ center, half }, point) => [
  Math.max(Math.abs(point[0] - center[0]) - half[0], 0),
  Math.max(Math.abs(point[1] - center[1]) - half[1], 0),
  Math.max(Math.abs(point[2] - center[2]) - half[2], 0),
];

/**
 * The least of direction . x over a box.
 * @type {(box: Box, direction: Vector) => number}
 */
export const lowestIn = ({ center, half }, direction) =>
  dot(center, direction) - dot(half, direction.map(Math.abs));

/** @type {(a: Box, b: Box) => boolean} */
export const boxesMeet = (a, b) =>
  Math.abs(a.center[0] - b.center[0]) <= a.half[0] + b.half[0] &&
  Math.abs(a.center[1] - b.center[1]) <= a.half[1] + b.half[1] &&
  Math.abs(a.center[2] - b.center[2]) <= a.half[2] + b.half[2];

/** @type {(box: Box, margin: number) => Box} */
export const grown = ({ center, half }, margin) => ({
  center,
  half: moved(half, [1, 1, 1], margin),
});

/** @type {(a: Box, b: Box) => Box} */
export function commonBox(a, b) {
  const low = a.center.map((middle, k) => Math.max(middle - a.half[k], b.center[k] - b.half[k]));
  const high = a.center.map((middle, k) => Math.min(middle + a.half[k], b.center[k] + b.half[k]));
  return { center: scaled(moved(low, high, 1), 0.5), half: scaled(moved(high, low, -1), 0.5) };
}

/**
 * The three pairs of planes that hold a mapped cube: their normal, and half their distance.
 * A pair that a singular map leaves no direction for has the normal 0.
 * @param {Affine} map
 * @param {number} space
 */
export function slabsOf(map, space) {
  const columns = fullColumns(map, space);
  return columns.slice(0, space).map((_, axis) => {
    const normal = normalized(cross(columns[(axis + 1) % 3], columns[(axis + 2) % 3]));
    return {
      normal,
      half: columns.slice(0, space).reduce((sum, any) => sum + Math.abs(dot(normal, any)), 0),
    };
  });
}
