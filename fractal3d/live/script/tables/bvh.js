// Bounding volume hierarchies that a shader walks without a stack.
//
// A node is two texels: (low corner, the node to skip to) and (high corner, its entry or 0). After
// a node with no entry comes its first child. The walk ends at node 0.

/** @import { Tree } from "../math/tree.js" */

export const NODE_TEXELS = 2;

/**
 * The tree's nodes, for the address where they will lie.
 * @param {Tree} tree
 * @param {number} start
 * @param {(tree: Tree) => boolean} isUpperFirst the order in which rays meet a node's halves
 */
export function threaded(tree, start, isUpperFirst) {
  const numbers = new Float32Array(4 * NODE_TEXELS * tree.count);
  let written = 0;
  /** @param {Tree} node */
  function write(node) {
    const after = written + node.count;
    const at = 4 * NODE_TEXELS * written++;
    for (let k = 0; k < 3; k++) {
      numbers[at + k] = node.bounds[k];
      numbers[at + 4 + k] = node.bounds[3 + k];
    }
    numbers[at + 3] = after < tree.count ? start + NODE_TEXELS * after : 0;
    numbers[at + 7] = node.address;
    if (node.address) return;
    const first = +isUpperFirst(node);
    write(node.halves[first]);
    write(node.halves[1 - first]);
  }
  write(tree);
  return numbers;
}
