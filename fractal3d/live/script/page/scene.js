// The place that the page shows, as a scene file for a traced picture and a film.

import { textOf } from "../controls/planes.js";
import { dot, moved } from "../math/vectors.js";

/** @import { Rig } from "../controls/rig.js" */

const PICTURE_ROWS = 1200;
const LONGEST_STEM = 50;
/** The library follows no longer word. */
const LONGEST_WORD = 1000;

/** @type {(numbers: number[]) => string} */
const list = (numbers) => `[${numbers.join(", ")}]`;

/** @param {string} name it becomes what the studio's downloads are called */
export const fileStem = (name) =>
  name
    .replace(/[^\w+-]+/g, "-")
    .slice(0, LONGEST_STEM)
    .replace(/^-+|-+$/g, "") || "fractal";

/**
 * Throws a RangeError with the reason if no scene can hold the place.
 * @param {Rig} rig
 */
export function sceneOf(rig) {
  const { description, place, order, cut, lens, navigator } = rig;
  const { scene, staging, fov, name } = description;
  if (!scene)
    throw new RangeError("A scene cannot zoom into this slice, whose pieces never repeat.");
  if (place.word.length > LONGEST_WORD) {
    throw new RangeError(`A scene goes down ${LONGEST_WORD} levels at most. Zoom out a little.`);
  }
  if (place.word.length && (cut || order < Infinity)) {
    throw new RangeError("So deep down, a scene holds only the limit set, with no cut.");
  }
  if (order === Infinity && scene.needsOrder) {
    throw new RangeError("A traced picture of this set needs an order.");
  }
  const position = moved(place.target, lens.forward, -place.distance);
  if (cut && dot(cut.normal, position) < cut.offset) {
    throw new RangeError(
      "A traced picture cuts away the camera's side. Face the cut, or take it off.",
    );
  }
  const up = staging.solid ? `, up = ${list(staging.solid.compass[2])}` : "";
  const shared = [
    scene.style,
    order < Infinity ? `order = ${order}\n` : "",
    cut ? `cut = "${textOf(cut)}"\n` : "",
  ].join("");
  const picture = [
    `output = "${fileStem(name)}.png"`,
    "closeup = true",
    ...(place.word.length ? [`word = ${list(place.word)}`] : []),
    `camera = { position = ${list(position)}, target = ${list(place.target)}${up}, fov = ${fov} }`,
    `resolution = ${list([Math.round(PICTURE_ROWS * rig.aspect), PICTURE_ROWS])}`,
  ];
  const isZoom = order === Infinity && !cut;
  const film = [
    `output = "${fileStem(name)}.mp4"`,
    `motion = "${isZoom ? "zoom" : "orbit"}"`,
    ...(isZoom && navigator.depth
      ? [`word = ${list(navigator.word)}`, `levels = ${navigator.depth}`]
      : []),
  ];
  return `${scene.head}\n[render]\n${picture.join("\n")}\n${shared}\n[film]\n${film.join("\n")}\n${shared}`;
}
