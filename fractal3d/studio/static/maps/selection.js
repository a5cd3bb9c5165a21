// The map that the list and the view both mark.

class Selection extends EventTarget {
  #index = 0;

  /** @param {number} count of the maps that there are now */
  among(count) {
    return Math.min(this.#index, count - 1);
  }

  /** @param {number} index */
  select(index) {
    if (index === this.#index) return;
    this.#index = index;
    this.dispatchEvent(new Event("change"));
  }
}

export const selection = new Selection();
