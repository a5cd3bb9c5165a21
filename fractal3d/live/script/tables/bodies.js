// Bodies for the shaders, and points on them for the fields.

import { treeOf } from "../math/tree.js";
import { along, difference, dot, length, moved, normalized } from "../math/vectors.js";
import { boxAround, normalOf, trianglesOf } from "../set/triangles.js";
import { NODE_TEXELS, threaded } from "./bvh.js";

/** @import { Body, Vector } from "../description.js" */
/** @import { Triangle } from "../set/triangles.js" */
/** @import { Records } from "./pool.js" */

/** A body's texel is (one of these, the address of its planes or hierarchy, a count or a ratio). */
export const BODY_KINDS = { convex: 0, sphere: 1, frustum: 2, segment: 3, mesh: 4 };
/** A normal is packed as three numbers of so many bits. */
export const NORMAL_BITS = 10;

/** Faces that meet at a smaller angle than the one of this cosine are one smooth surface. */
const CREASE = Math.cos((35 * Math.PI) / 180);

/**
 * Returns its address.
 * @param {Records} records
 * @param {Body} body
 * @param {number} space
 */
export function storeBody(records, body, space) {
  const kind = BODY_KINDS[body.kind];
  if (body.planes)
    return records.add([kind, records.add(body.planes.flat()), body.planes.length, 0]);
  const triangles = trianglesOf(body);
  if (body.kind === "segment") {
    const [[start, end]] = triangles;
    return records.add([kind, records.add([start[0], start[1], end[0], end[1]]), 0, 0]);
  }
  if (body.kind !== "mesh" || !triangles.length) return records.add([kind, 0, body.ratio ?? 0, 0]);
  const normals = cornerNormals(body, triangles);
  const entries = triangles.map((triangle, face) => ({
    box: boxAround(triangle),
    address: records.add([...triangle, ...normals[face]].flatMap((vector) => [...vector, 0])),
  }));
  const tree = treeOf(entries, space);
  const nodes = records.reserve(NODE_TEXELS * tree.count);
  records.write(
    nodes,
    threaded(tree, nodes, () => false),
  );
  return records.add([kind, nodes, 0, 0]);
}

/**
 * At each corner, the mean over the faces there that no crease parts from its own.
 * @param {Body} body
 * @param {Triangle[]} triangles
 */
function cornerNormals({ faces, sides = [1, 1, 1] }, triangles) {
  const normals = triangles.map(normalOf);
  const trueNormals = normals.map((own) =>
    normalized(own.map((x, axis) => x / (sides[axis] || 1))),
  );
  /** @type {number[][]} */
  const facesAt = [];
  faces.forEach((vertex, corner) => {
    facesAt[vertex] ??= [];
    facesAt[vertex].push(Math.floor(corner / 3));
  });
  return triangles.map((_, face) =>
    faces.slice(3 * face, 3 * face + 3).map((vertex) => {
      const smooth = facesAt[vertex].filter(
        (other) => dot(trueNormals[other], trueNormals[face]) > CREASE,
      );
      return normalized(smooth.reduce((sum, other) => moved(sum, normals[other], 1), [0, 0, 0]));
    }),
  );
}

/**
 * A point in each voxel that the body's surface reaches, with its packed normal.
 * @param {Body} body
 * @param {number} level it has 2^level voxels a side
 */
export function pointsOn(body, level) {
  const side = 2 ** level;
  /** @type {Set<number>} */
  const filled = new Set();
  /** @type {number[]} */
  const positions = [];
  /** @type {number[]} */
  const codes = [];
  for (const triangle of trianglesOf(body)) {
    const code = packed(normalOf(triangle));
    // Rows run across the longest edge, so that a sliver takes few points.
    const edges = triangle.map((corner, k) => length(difference(corner, triangle[(k + 1) % 3])));
    const shortest = edges.indexOf(Math.min(...edges));
    const corners = [2, 0, 1].map((k) => triangle[(shortest + k) % 3]);
    const rows = Math.ceil(Math.max(...edges) * side) + 1;
    const columns = Math.ceil(edges[shortest] * side) + 1;
    for (let sample = 0; sample < rows * columns; sample++) {
      const down = (Math.floor(sample / columns) + 0.5) / rows;
      const across = ((sample % columns) + 0.5) / columns;
      const point = along([1 - down, down * (1 - across), down * across], corners);
      const voxel = point.reduce(
        (sum, x) => sum * (side + 2) + Math.floor(((x + 1) * side) / 2),
        0,
      );
      if (filled.has(voxel)) continue;
      filled.add(voxel);
      positions.push(point[0], point[1], point[2]);
      codes.push(code);
    }
  }
  return { positions, codes };
}

/** @param {Vector} normal */
function packed(normal) {
  const most = 2 ** NORMAL_BITS - 1;
  return normalized(normal).reduce(
    (code, x, axis) => code | (Math.round(((x + 1) * most) / 2) << (axis * NORMAL_BITS)),
    0,
  );
}
