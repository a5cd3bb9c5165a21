// What the page shows, as the part of its address after the #.

import { planeOf, textOf } from "../controls/planes.js";

/** @import { Place, Plane } from "../description.js" */
/** @import { Explorer } from "../explorer.js" */

/** @typedef {{ order: number, cut: Plane | null, place: Place | null }} View */

const MOST_ORDER = 1000;

/** @param {Explorer} explorer */
export function addressOf({ order, place, isHome, rig }) {
  const fields = [`order=${order ?? "limit"}`];
  if (rig?.cut) fields.push(`cut=${textOf(rig.cut).replace("=", ":")}`);
  if (!isHome) {
    if (place.word.length) fields.push(`word=${place.word}`);
    fields.push(`target=${place.target}`, `distance=${place.distance}`);
    if (!rig?.isFlat) fields.push(`angles=${place.azimuth},${place.elevation}`);
  }
  return `#${fields.join("&")}`;
}

/**
 * Null if the address holds no view.
 * @param {string} hash
 * @returns {View | null}
 */
export function viewAt(hash) {
  const fields = new URLSearchParams(hash.slice(1).replaceAll("+", "%2B"));
  /** @param {string} name */
  const numbers = (name) => fields.get(name)?.split(",").map(Number);
  const order = fields.get("order") === "limit" ? Infinity : Number(fields.get("order") ?? NaN);
  if (!(order === Infinity || (Number.isInteger(order) && order >= 0 && order <= MOST_ORDER)))
    return null;
  const cut = planeOf(fields.get("cut")?.replace(":", "=") ?? "", [0, 0, 0]);
  const target = numbers("target");
  const [azimuth, elevation] = numbers("angles") ?? [0, 0];
  const distance = Number(fields.get("distance"));
  const place = target
    ? { word: numbers("word") ?? [], target, distance, azimuth, elevation }
    : null;
  return { order, cut, place };
}
