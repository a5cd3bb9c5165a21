// A bounding volume hierarchy.

/** @import { Box } from "./affine.js" */
/** @typedef {{ box: Box, address: number }} Entry its address is not 0 */
/**
 * @typedef {object} Tree
 * @property {number[]} bounds the low corner and the high one
 * @property {number} count of its nodes
 * @property {number} address of its only entry, or 0
 * @property {number} axis
 * @property {Tree[]} halves the lower along that axis, and the upper
 */

/** Rounding must not take a ray past the box of something that it meets. */
const SLACK = 1e-5;
/** No half has less than this share of the entries, which keeps the tree shallow. */
const LEAST_SHARE = 1 / 16;

/**
 * Split at the middle of the centers' widest spread.
 * @param {Entry[]} entries at least one
 * @param {number} space boxes reach from -1 to 1 along the further axes
 * @returns {Tree}
 */
export function treeOf(entries, space) {
  if (entries.length === 1) {
    const [{ box, address }] = entries;
    const slack = SLACK * Math.max(...box.half);
    const half = box.half.map((reach, axis) => (axis < space ? reach + slack : 1));
    const bounds = [-1, 1].flatMap((side) =>
      box.center.map((middle, k) => middle + side * half[k]),
    );
    return { bounds, count: 1, address, axis: 0, halves: [] };
  }
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (const { box } of entries) {
    for (let k = 0; k < 3; k++) {
      low[k] = Math.min(low[k], box.center[k]);
      high[k] = Math.max(high[k], box.center[k]);
    }
  }
  const spreads = high.map((most, k) => most - low[k]);
  const axis = spreads.indexOf(Math.max(...spreads));
  const middle = low[axis] + spreads[axis] / 2;
  let lower = entries.filter(({ box }) => box.center[axis] < middle);
  let upper = entries.filter(({ box }) => box.center[axis] >= middle);
  if (Math.min(lower.length, upper.length) < LEAST_SHARE * entries.length) {
    lower = entries.toSorted((a, b) => a.box.center[axis] - b.box.center[axis]);
    upper = lower.splice(entries.length >> 1);
  }
  const halves = [treeOf(lower, space), treeOf(upper, space)];
  const bounds = halves[0].bounds.map((own, k) =>
    (k < 3 ? Math.min : Math.max)(own, halves[1].bounds[k]),
  );
  return { bounds, count: 1 + halves[0].count + halves[1].count, address: 0, axis, halves };
}
