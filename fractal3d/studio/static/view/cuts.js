// Which side of a cut goes.

import { planeOf } from "../../../live/script/controls/planes.js";
import { dot, scaled } from "../../../live/script/math/vectors.js";

/** @import { Rig } from "../../../live/script/controls/rig.js" */
/** @import { Plane } from "../../../live/script/description.js" */

/**
 * The plane that removes the near side. A close-up far from the plane keeps its own side, so that
 * turning there does not blank it. `frames.py` chooses alike.
 * @type {(text: string | null, rig: Rig) => Plane | null}
 */
export function cutFor(text, rig) {
  const plane = text && !rig.isFlat ? planeOf(text, rig.center) : null;
  if (!plane) return null;
  const { normal, offset } = rig.navigator.planeInView(plane);
  const height = dot(normal, rig.target) - offset;
  const removed = Math.abs(height) > rig.distance ? -height : -dot(normal, rig.lens.forward);
  return removed >= 0 ? plane : { normal: scaled(plane.normal, -1), offset: -plane.offset };
}
