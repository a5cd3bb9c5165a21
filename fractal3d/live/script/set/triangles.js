// A body's triangles, and where rays and points meet them.

import { treeOf } from "../math/tree.js";
import { between, clamped, cross, difference, dot, length, moved } from "../math/vectors.js";

/** @import { Body, Vector } from "../description.js" */
/** @import { Tree } from "../math/tree.js" */
/** @typedef {Vector[]} Triangle */

/** @type {WeakMap<Body, { triangles: Triangle[], tree: Tree | null }>} */
const indexes = new WeakMap();

/**
 * Its triangles, and their hierarchy, in which they are numbered from 1.
 * @param {Body} body
 */
export function indexOf(body) {
  let index = indexes.get(body);
  if (!index) {
    const triangles = trianglesOf(body);
    const entries = triangles.map((triangle, at) => ({
      box: boxAround(triangle),
      address: at + 1,
    }));
    index = { triangles, tree: entries.length ? treeOf(entries, 3) : null };
    indexes.set(body, index);
  }
  return index;
}

/** @param {Triangle} triangle */
export function boxAround([a, b, c]) {
  const low = a.map((own, axis) => Math.min(own, b[axis], c[axis]));
  const high = a.map((own, axis) => Math.max(own, b[axis], c[axis]));
  const center = between(low, high, 0.5);
  return { center, half: difference(high, center) };
}

/**
 * @param {Body} body
 * @returns {Triangle[]}
 */
export function trianglesOf({ vertices, faces }) {
  const points = Array.from({ length: vertices.length / 3 }, (_, number) =>
    vertices.slice(3 * number, 3 * number + 3),
  );
  return Array.from({ length: faces.length / 3 }, (_, face) => [
    points[faces[3 * face]],
    points[faces[3 * face + 1]],
    points[faces[3 * face + 2]],
  ]);
}

/**
 * As long as twice the area.
 * @type {(triangle: Triangle) => Vector}
 */
export const normalOf = ([a, b, c]) => cross(difference(b, a), difference(c, a));

/**
 * Whether a point lies over the triangle.
 * @type {(triangle: Triangle, normal: Vector, point: Vector) => boolean}
 */
const covers = (triangle, normal, point) =>
  triangle.every((corner, k) => dot(normalOf([corner, triangle[(k + 1) % 3], point]), normal) >= 0);

/**
 * When the line origin + time * way crosses the triangle; NaN if it never does.
 * @param {Triangle} triangle
 * @param {Vector} origin
 * @param {Vector} way
 */
export function crossingTime(triangle, origin, way) {
  const normal = normalOf(triangle);
  const time = dot(difference(triangle[0], origin), normal) / dot(way, normal);
  return Number.isFinite(time) && covers(triangle, normal, moved(origin, way, time)) ? time : NaN;
}

/**
 * @param {Triangle} triangle
 * @param {Vector} point
 */
export function nearestOn(triangle, point) {
  const normal = normalOf(triangle);
  const squared = dot(normal, normal);
  if (squared > 0 && covers(triangle, normal, point)) {
    return moved(point, normal, dot(difference(triangle[0], point), normal) / squared);
  }
  const onEdges = triangle.map((start, k) => {
    const end = triangle[(k + 1) % 3];
    const edge = difference(end, start);
    const share = dot(difference(point, start), edge) / (dot(edge, edge) || 1);
    return between(start, end, clamped(share, 0, 1));
  });
  /** @param {Vector} other */
  const distance = (other) => length(difference(other, point));
  return onEdges.reduce((a, b) => (distance(a) <= distance(b) ? a : b));
}
