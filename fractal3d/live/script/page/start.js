// Where a page opens if its address does not say.

import { Rig } from "../controls/rig.js";
import { applied, boxOf } from "../math/affine.js";
import { Rule } from "../set/rule.js";

/** @import { Description, Place } from "../description.js" */

/**
 * Null is the whole set. A word without a camera frames that piece.
 * @param {Description} description
 * @returns {Place | null}
 */
export function startingPlace(description) {
  const { start, staging, order } = description;
  const { word, target, distance, zoom } = start;
  const angles = { azimuth: staging.solid?.azimuth ?? 0, elevation: staging.solid?.elevation ?? 0 };
  if (target && distance) return { word, target, distance, ...angles };
  if (!word.length && zoom === 1) return null;
  const rig = new Rig(description, new Rule(description.rule), order ?? Infinity);
  rig.aspect = innerWidth / innerHeight;
  rig.navigator.goTo(word);
  const { reference } = rig.navigator.neighborhood;
  const { map } = rig.rule.root(reference.state, reference.remaining, reference.map);
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) =>
    applied(
      map,
      [1, 2, 4].map((bit) => (bits & bit ? 1 : -1)),
    ),
  );
  const framing = word.length ? rig.lens.framing(corners) : rig.framing;
  const center = word.length ? boxOf(map).center : framing.target;
  return { word, target: center, distance: framing.distance / zoom, ...angles };
}
