// Memory that shaders read as a texture, by address.

/** Texels in a row. The shaders find an address's row by a shift. */
export const ROW_BITS = 12;
export const ROW = 1 << ROW_BITS;

export class PoolIsFull extends Error {}

/** @template {Float32Array | Uint32Array} Numbers */
export class Pool {
  /** Address 0 stands for none. */
  used = 1;
  /** The texels that have changed since the last upload lie between these. */
  changed = { from: 0, to: 0 };

  /**
   * @param {(length: number) => Numbers} make
   * @param {number} channels numbers in a texel
   * @param {number} mostRows
   */
  constructor(make, channels, mostRows) {
    this.make = make;
    this.channels = channels;
    this.mostRows = mostRows;
    this.rows = 1;
    this.numbers = make(ROW * channels);
  }

  /**
   * Returns the address of so many new texels.
   * @param {number} count
   */
  reserve(count) {
    const address = this.used;
    const rows = Math.ceil((address + count) / ROW);
    if (rows > this.mostRows) throw new PoolIsFull();
    if (rows > this.rows) {
      this.rows = Math.min(Math.max(rows, 2 * this.rows), this.mostRows);
      const numbers = this.make(this.rows * ROW * this.channels);
      numbers.set(this.numbers);
      this.numbers = numbers;
    }
    this.used += count;
    return address;
  }

  /**
   * @param {number} address
   * @param {ArrayLike<number>} numbers whole texels
   */
  write(address, numbers) {
    this.numbers.set(numbers, address * this.channels);
    const { changed } = this;
    changed.from = changed.to ? Math.min(changed.from, address) : address;
    changed.to = Math.max(changed.to, address + numbers.length / this.channels);
  }

  /**
   * Returns their address.
   * @param {ArrayLike<number>} numbers whole texels
   */
  add(numbers) {
    const address = this.reserve(numbers.length / this.channels);
    this.write(address, numbers);
    return address;
  }
}

/** @typedef {Pool<Float32Array>} Records four floats to a texel */
/** @typedef {Pool<Uint32Array>} Voxels one integer to a texel */
