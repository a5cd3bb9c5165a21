// Vectors of three numbers.

/** @import { Vector } from "../description.js" */

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector) => number} */
export const length = (a) => Math.sqrt(dot(a, a));

/** @type {(a: Vector, factor: number) => Vector} */
export const scaled = (a, factor) => [a[0] * factor, a[1] * factor, a[2] * factor];

/** @type {(a: Vector, way: Vector, steps: number) => Vector} */
export const moved = (a, way, steps) => [
  a[0] + steps * way[0],
  a[1] + steps * way[1],
  a[2] + steps * way[2],
];

/** @type {(a: Vector, b: Vector) => Vector} */
export const difference = (a, b) => moved(a, b, -1);

/** @type {(a: Vector, b: Vector, share: number) => Vector} */
export const between = (a, b, share) => moved(a, difference(b, a), share);

/** @type {(a: Vector) => Vector} */
export const normalized = (a) => scaled(a, 1 / (length(a) || 1));

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/**
 * The sum of three axes, each times its coordinate.
 * @type {(coordinates: Vector, axes: Vector[]) => Vector}
 */
export const along = ([x, y, z], axes) => moved(moved(scaled(axes[0], x), axes[1], y), axes[2], z);

/** @type {(value: number, low: number, high: number) => number} */
export const clamped = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {number} share */
export function smoothstep(share) {
  const within = clamped(share, 0, 1);
  return within * within * (3 - 2 * within);
}

/** @type {(degrees: number) => number} */
export const radians = (degrees) => (degrees * Math.PI) / 180;

/**
 * The direction at these angles, in degrees.
 * @param {number} azimuth
 * @param {number} elevation
 * @param {Vector[]} compass the azimuth 0, the azimuth 90, and up
 */
export function bearing(azimuth, elevation, compass) {
  const turn = radians(azimuth);
  const tilt = radians(elevation);
  const level = Math.cos(tilt);
  return along([level * Math.cos(turn), level * Math.sin(turn), Math.sin(tilt)], compass);
}
