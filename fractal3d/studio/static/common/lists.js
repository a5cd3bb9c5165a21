/**
 * @template Item
 * @param {number} length
 * @param {(index: number) => Item} make
 */
export const listOf = (length, make) => Array.from({ length }, (_, index) => make(index));

/** @type {(one: unknown, other: unknown) => boolean} */
export const areEqual = (one, other) =>
  one === other || JSON.stringify(one) === JSON.stringify(other);

/**
 * @template {object} Whole
 * @param {Whole} table
 * @param {string[]} keys
 */
export function without(table, ...keys) {
  const kept = Object.entries(table).filter(([key]) => !keys.includes(key));
  return /** @type {Whole} */ (Object.fromEntries(kept));
}
