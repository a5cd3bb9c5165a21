// A field is a grid of voxels. An empty one holds its distance to the nearest that is filled, so
// that rays leap over the gaps. A filled one holds FILLED plus what it is filled with.

/** @import { Vector } from "../description.js" */
/** @import { Voxels } from "./pool.js" */

export const FILLED = 256;

/**
 * Give the empty voxels their Chebyshev distances, by a chamfer pass each way, and store the field.
 * Returns its texel: the address, and the voxels along each axis.
 * @param {Voxels} pool
 * @param {Uint32Array} voxels x runs fastest; 0 where empty
 * @param {Vector} shape
 */
export function storeField(pool, voxels, [columns, rows, layers]) {
  const row = columns + 2;
  const layer = row * (rows + 2);
  const padded = new Uint8Array(layer * (layers + 2)).fill(FILLED - 2);
  const starts = [];
  for (let z = 1; z <= layers; z++)
    for (let y = 1; y <= rows; y++) starts.push(z * layer + y * row + 1);
  const earlier = [-1, -row - 1, -row, -row + 1];
  if (layers > 1)
    for (const y of [-row, 0, row]) earlier.push(y - layer - 1, y - layer, y - layer + 1);

  /** @type {(at: number, way: number) => number} */
  const nearest = (at, way) => {
    let least = padded[at];
    for (let k = 0; least > 1 && k < earlier.length; k++) {
      least = Math.min(least, padded[at + way * earlier[k]] + 1);
    }
    return least;
  };
  starts.forEach((start, line) => {
    for (let x = 0; x < columns; x++) {
      padded[start + x] = voxels[line * columns + x] ? 0 : nearest(start + x, 1);
    }
  });
  const field = voxels.slice();
  for (let line = starts.length - 1; line >= 0; line--) {
    for (let x = columns - 1; x >= 0; x--) {
      const at = starts[line] + x;
      padded[at] = nearest(at, -1);
      field[line * columns + x] ||= padded[at];
    }
  }
  return [pool.add(field), columns, rows, layers];
}
