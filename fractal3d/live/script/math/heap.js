/**
 * A binary heap, which gives the entry of the least cost first.
 * @template Entry
 */
export class Heap {
  /** @type {{ cost: number, entry: Entry }[]} */
  #nodes = [];

  get size() {
    return this.#nodes.length;
  }

  /**
   * @param {number} cost
   * @param {Entry} entry
   */
  push(cost, entry) {
    const nodes = this.#nodes;
    let at = nodes.length;
    while (at > 0 && nodes[(at - 1) >> 1].cost > cost) {
      nodes[at] = nodes[(at - 1) >> 1];
      at = (at - 1) >> 1;
    }
    nodes[at] = { cost, entry };
  }

  /** The heap must not be empty. */
  pop() {
    const nodes = this.#nodes;
    const first = nodes[0];
    const last = nodes[nodes.length - 1];
    nodes.length -= 1;
    if (!nodes.length) return first;
    let at = 0;
    for (let child = 1; child < nodes.length; child = 2 * at + 1) {
      if (child + 1 < nodes.length && nodes[child + 1].cost < nodes[child].cost) child += 1;
      if (nodes[child].cost >= last.cost) break;
      nodes[at] = nodes[child];
      at = child;
    }
    nodes[at] = last;
    return first;
  }
}
