// All that decides one picture, as uniforms in the frame of `tables/instances.js`.
//
// Haze, shadows, colors and the lamps that ride all scale with the camera's distance, as in
// `pictures/closeup.py`. So a picture does not change when its view is traded for another.

import { HORIZON } from "../controls/rig.js";
import {
  along,
  bearing,
  between,
  clamped,
  difference,
  dot,
  length,
  normalized,
  radians,
  scaled,
  smoothstep,
} from "../math/vectors.js";
import { LIGHT_KINDS } from "../shaders/light.js";

/** @import { Rig } from "../controls/rig.js" */
/** @import { Light, SolidStaging, Vector } from "../description.js" */

/** Of the picture's height: pieces of this size decide the color, and a set on the line is so high. */
const COLOR_SCALE = 0.4;
const BAR_HEIGHT = 1 / 6;
/** In radii of the whole set: between these distances a still of it turns into a close-up. */
const STILL = 2.1;
const CLOSE_UP = 1.5;
/** In the same radii from its center: between these a camera passes from outside to inside. */
const OUTSIDE = 1.8;
const INSIDE = 1;
/** Of a close-up, in distances to the target. */
const SUBJECT_RADIUS = 0.4;
const SHADOW_REACH = 1.5;
const HAZE_END = 0.4 * HORIZON;
const FAR = 1e8;
/** In distances to the target: in a deep zoom a lamp is kept this near. */
const FARTHEST_LAMP = 1e6;
const FLOOR_GAP = 1e-4;
/** In light levels. */
const BRIGHTEST_BOUNCE = 8;

/**
 * @param {Rig} rig
 * @param {number} rows of pixels
 */
export function shotOf(rig, rows) {
  const { lens, navigator, description } = rig;
  const { staging } = description;
  /** The frame's units in one of the whole set. */
  const magnification = Math.min(Math.exp(-navigator.logUnit) / lens.distance, 1e30);
  const uniforms = {
    pixel: (2 * lens.slope) / rows,
    mode: staging.mode,
    isPalette: description.rule.isPalette,
    fading: rig.order === Infinity ? staging.fading : 0,
    scale: Math.min(staging.scale * magnification, COLOR_SCALE * 2 * lens.slope),
    background: staging.background,
    barHeight: description.shownSpace > 1 ? 0 : BAR_HEIGHT * rows,
    calmness: 0,
    boldness: boldnessOf(rig),
  };
  if (!staging.solid) {
    return {
      frame: { origin: lens.target, pixel: uniforms.pixel, horizon: FAR },
      uniforms,
      hasLampAhead: false,
    };
  }
  const stage = new Stage(rig, staging.solid, magnification);
  const lights = staging.solid.lights.flatMap((light) => stage.placed(light));
  return {
    frame: { origin: lens.position, pixel: uniforms.pixel, horizon: stage.horizon },
    uniforms: {
      ...uniforms,
      ...stage.uniforms(),
      lightCount: lights.length,
      lightPlaces: lights.flatMap(({ place, kind }) => [...place, kind]),
      lightColors: lights.flatMap(({ intensity, radius }) => [...intensity, radius]),
      lightAxes: lights.flatMap(({ axis, glow }) => [...axis, glow]),
    },
    hasLampAhead: lights.some(({ kind }) => kind === LIGHT_KINDS.lampAhead),
  };
}

/**
 * The finest cells of a sparse flat lattice get more ink, as in `pictures/flat/raster_tables.py`.
 * @param {Rig} rig
 */
function boldnessOf({ rule, order }) {
  const { grid, isLattice, targets } = rule.table;
  if (!grid || !isLattice || rule.space === 3 || order < Infinity) return 1;
  const share = targets.length / grid.shapes.reduce((sum, [x, y, z]) => sum + x * y * z, 0);
  return clamped(0.8 / share, 1, 4) ** 1.5;
}

class Stage {
  /**
   * @param {Rig} rig
   * @param {SolidStaging} solid
   * @param {number} magnification
   */
  constructor(rig, solid, magnification) {
    this.rig = rig;
    this.lens = rig.lens;
    this.solid = solid;
    this.magnification = magnification;
    this.radius = solid.radius * magnification;
    const position = rig.navigator.inWholeSet(this.lens.position);
    const radii = length(difference(position, rig.center)) / solid.radius;
    this.insideness = smoothstep((OUTSIDE - radii) / (OUTSIDE - INSIDE));
    this.closeness = smoothstep((STILL - 1 / this.radius) / (STILL - CLOSE_UP));
    this.horizon = this.closeness ? HORIZON / this.closeness : FAR;
  }

  /**
   * A point of the whole set in the frame, and the length there of one of its units.
   * @param {Vector} point
   */
  #inFrame(point) {
    const offset = difference(point, this.rig.navigator.inWholeSet(this.lens.position));
    const unit = Math.min(
      this.magnification,
      FARTHEST_LAMP / Math.max(length(offset), 1e-9 * this.solid.size),
    );
    return { place: scaled(offset, unit), unit };
  }

  uniforms() {
    const { rig, lens, solid, insideness, closeness, radius } = this;
    const up = solid.compass[2];
    const center = this.#inFrame(rig.center).place;
    const hasGround = solid.hasGround && closeness < 1;
    const floor = hasGround
      ? (rig.floor - dot(rig.center, up)) * this.magnification + dot(center, up)
      : 0;
    const cut = rig.cutInView;
    const haze = solid.haze + insideness * (solid.insideHaze - solid.haze);
    const still = [
      haze / Math.min(1, 2 * radius),
      Math.max(length(center) - radius, 0),
      length(center) + radius,
    ];
    const closeUp = [haze, (1 - insideness) * (1 - SUBJECT_RADIUS), HAZE_END];
    const isClose = closeness === 1;
    const powers = [
      ...solid.lights.flatMap(({ color }) => color),
      ...solid.materials.map((own) => own.emission),
    ];
    return {
      cameraAxes: lens.axes.flat(),
      horizon: this.horizon,
      shadowReach: closeness ? SHADOW_REACH / closeness : FAR,
      cut: cut
        ? [...cut.normal, (cut.offset - dot(cut.normal, lens.position)) / lens.distance]
        : [0, 0, 0, 1],
      calmness: insideness,
      // Only a traced close-up of the whole limit set has a horizon that fades into this one.
      backdropShare: rig.order === Infinity && !cut ? insideness * closeness : 0,
      levelRatio: solid.levelRatio,
      hollowness: solid.hollowness,
      up,
      subject: isClose
        ? [...lens.forward, SUBJECT_RADIUS]
        : [
            ...between(center, lens.forward, closeness),
            radius + closeness * (SUBJECT_RADIUS - radius),
          ],
      ground: [floor - FLOOR_GAP * radius, ...center],
      groundFade: [1 / radius, hasGround ? 1 - closeness : 0],
      showsFloor: solid.showsFloor,
      showsSky: solid.showsSky,
      skyAxes: solid.sky.axes.flat(),
      skyPower: 1 + insideness * (solid.insideSky - 1),
      ambientMean: solid.sky.ambient,
      ambientSlopes: solid.sky.slopes.flat(),
      haze: isClose ? closeUp : between(still, closeUp, closeness),
      hazeLight: solid.hazeLight,
      hazeTint: solid.hazeTint,
      brightestBounce:
        BRIGHTEST_BOUNCE * Math.max(1, ...solid.sky.ambient, Math.max(...powers) / 2),
      exposure: 2 ** solid.exposure,
      meters: solid.autoExposure,
      bloom: solid.bloom,
    };
  }

  /**
   * As `pictures/trace/placement.py` places it. A light that is off has no place.
   * @param {Light} light
   */
  placed(light) {
    const { lens, solid, insideness, closeness } = this;
    const [right, up, forward] = lens.axes;
    const share = { anywhere: 1, inside: insideness, outside: 1 - insideness }[light.where];
    const color = scaled(light.color, Math.PI * share);
    const { glow } = light;
    if (!share) return [];
    if (light.kind === "sun") {
      const compass = light.rides ? [scaled(forward, -1), right, up] : solid.compass;
      const place = bearing(light.azimuth, light.elevation, compass);
      const radius = Math.tan(radians(light.size));
      return [{ kind: LIGHT_KINDS.sun, place, intensity: color, radius, axis: place, glow }];
    }
    /** @param {Vector} point */
    const stated = (point) => {
      if (light.rides) return { place: along(point, lens.axes), size: 1 };
      const { place, unit } = this.#inFrame(point);
      return { place, size: unit * solid.size };
    };
    const faced = stated(light.target ?? (light.rides ? [0, 0, 1] : this.rig.center)).place;
    const riding = light.position ? 0 : light.rides ? 1 : Math.max(insideness, closeness);
    const places = [
      { kind: LIGHT_KINDS[light.kind], ...stated(light.position ?? light.room), part: 1 - riding },
      { kind: LIGHT_KINDS.lampAhead, place: forward, size: 1, part: riding },
    ];
    return places
      .filter(({ part }) => part > 0)
      .map(({ kind, place, size, part }) => ({
        kind,
        place,
        intensity: scaled(color, part * (size / 2) ** 2),
        radius: light.size * size * (light.kind === "panel" ? 0.5 : 1),
        axis: normalized(difference(faced, place)),
        glow,
      }));
  }
}
