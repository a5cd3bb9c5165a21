/** @import { Color } from "../design/types.js" */

/** Of a cell or a map that has none of its own, when others get one. */
export const USUAL_COLOR = [242, 160, 61];

/** @param {Color} color */
export const hexOf = (color) =>
  `#${color.map((byte) => Math.round(byte).toString(16).padStart(2, "0")).join("")}`;

/** @param {string} hex as #rrggbb */
export const colorOf = (hex) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));

/** @type {(value: unknown) => value is Color} */
export const isColor = (value) =>
  Array.isArray(value) && value.length === 3 && value.every(Number.isInteger);
