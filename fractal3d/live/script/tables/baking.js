// Baking a level of a field: the points of coarser fields are mapped into the pieces of a cut, and
// each voxel keeps the first that falls into it.
//
// A filled voxel names a link: two integers, the step of its piece and the link of the point that
// it came from. That chain is the voxel's path. It ends in 0, or at a part in a packed normal.

import { FILLED } from "./distances.js";

/** @import { Vector } from "../description.js" */
/** @import { Item } from "./cuts.js" */
/** @import { Voxels } from "./pool.js" */

/** @typedef {{ positions: ArrayLike<number>, codes: ArrayLike<number> }} Points in a box */
/** @typedef {Points & { voxels: Uint32Array, shape: Vector }} Level */

/**
 * @param {Voxels} pool takes the links
 * @param {Vector} shape voxels along each axis
 * @param {Item[]} items
 * @param {(item: Item) => Points} pointsOf
 * @returns {Level}
 */
export function baked(pool, shape, items, pointsOf) {
  const [columns, rows, layers] = shape;
  const sources = items.map(pointsOf);
  const voxels = new Uint32Array(columns * rows * layers);
  const firstLink = pool.used;
  const positions = [];
  const links = [];
  /** @type {(x: number, count: number) => number} */
  const indexAt = (x, count) => Math.min(Math.max(((x + 1) * count) >> 1, 0), count - 1);
  for (let number = 0; number < items.length; number++) {
    const { map, address } = items[number];
    const { positions: own, codes } = sources[number];
    for (let point = 0; point < codes.length; point++) {
      const u = own[3 * point];
      const v = own[3 * point + 1];
      const w = own[3 * point + 2];
      const x = map[0] * u + map[1] * v + map[2] * w + map[3];
      const y = map[4] * u + map[5] * v + map[6] * w + map[7];
      const z = map[8] * u + map[9] * v + map[10] * w + map[11];
      const voxel = indexAt(x, columns) + columns * (indexAt(y, rows) + rows * indexAt(z, layers));
      if (voxels[voxel]) continue;
      voxels[voxel] = FILLED + firstLink + links.length;
      links.push(address, codes[point]);
      positions.push(x, y, z);
    }
  }
  pool.add(links);
  const codes = new Uint32Array(links.length / 2).map((_, point) => firstLink + 2 * point);
  return { positions: Float32Array.from(positions), codes, voxels, shape };
}
