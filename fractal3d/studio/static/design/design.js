// Making designs, and the changes that several editors share.

import { clamped } from "../../../live/script/math/vectors.js";
import { without } from "../common/lists.js";
import settings from "../settings.js";

/** @import { Camera, Content, Design, Stand, Table } from "./types.js" */

/** @type {Camera} */
export const HOME = { azimuth: null, elevation: null, stand: null };

const UNNAMED = "untitled";
const STEEPEST_DEGREES = 89;
const HALF_A_CHARACTER = /\p{Surrogate}/gu;

/** @type {(value: unknown) => value is Record<string, unknown>} */
const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
/** @type {(value: unknown) => value is number} */
const isNumber = (value) => Number.isFinite(value);
/** @type {(value: unknown) => value is number[]} */
const areNumbers = (value) => Array.isArray(value) && value.every(isNumber);
/** @param {unknown} value */
const textOf = (value) => (typeof value === "string" && value ? value : null);

/** @param {string} name */
export const shortened = (name) =>
  name.slice(0, settings.longestName).replace(HALF_A_CHARACTER, "");

/**
 * The name, or else the first of "name 2", "name 3" and so on that is not taken.
 * @type {(name: string, taken: string[]) => string}
 */
export function unusedName(name, taken) {
  let unused = name;
  for (let number = 2; taken.includes(unused); number++) {
    const suffix = ` ${number}`;
    unused = shortened(name.slice(0, settings.longestName - suffix.length) + suffix);
  }
  return unused;
}

/**
 * From an address, a file or an editor. What is missing or wrong takes its usual value.
 * @param {unknown} given
 * @returns {Content | null} null if it has no fractal
 */
export function contentOf(given) {
  if (!isTable(given) || !isTable(given.fractal)) return null;
  const { fractal, order, look, azimuth, elevation } = given;
  const name = textOf(given.name) ?? textOf(fractal.name) ?? textOf(fractal.source) ?? UNNAMED;
  return {
    name: shortened(name),
    fractal,
    order: isNumber(order) ? clamped(Math.round(order), 0, settings.highestOrder) : null,
    look: settings.looks.find((known) => known === look) ?? null,
    cut: textOf(given.cut),
    azimuth: isNumber(azimuth) ? azimuth : null,
    elevation: isNumber(elevation) ? clamped(elevation, -STEEPEST_DEGREES, STEEPEST_DEGREES) : null,
    stand: standOf(given.stand),
    export: isTable(given.export) ? given.export : {},
  };
}

/**
 * The first field that `contentOf` did not take as it stands, as a message quotes it.
 * @type {(given: Record<string, unknown>, content: Content) => string | undefined}
 */
export function misreadIn(given, content) {
  const taken = new Map(Object.entries(content));
  const misread = Object.entries(given).find(([key, value]) => {
    if (key === "name" || value === null || value === "") return false;
    return isTable(value) ? !isTable(taken.get(key)) : taken.get(key) !== value;
  });
  return misread && shortened(misread.map((part) => JSON.stringify(part)).join(": "));
}

/** @type {(given: unknown) => Stand | null} */
function standOf(given) {
  if (!isTable(given)) return null;
  const { word, target, distance } = given;
  const isWhole = areNumbers(word) && areNumbers(target) && isNumber(distance);
  return isWhole ? { word, target, distance } : null;
}

/** @type {(content: Partial<Content> & { fractal: Table }, isKept?: boolean) => Design} */
export function newDesign(content, isKept = false) {
  return { .../** @type {Content} */ (contentOf(content)), key: Symbol("design"), isKept };
}

/** @type {(design: Design) => Content} */
export const savedPartOf = (design) => without(design, "key", "isKept");

/**
 * The change that puts an edited fractal into a design. A zoom's word means nothing in it.
 * @param {Table} fractal
 */
export const edit = (fractal) => ({ fractal, stand: null, isKept: true });

/** @param {Table} fractal */
export const unsliced = (fractal) => without(fractal, "slice", "side");

/** @type {(fractal: Table, sliced: Table) => Table} */
export const slicedLike = (fractal, { slice, side }) => ({
  ...fractal,
  ...(slice === undefined ? {} : { slice }),
  ...(side === undefined ? {} : { side }),
});
