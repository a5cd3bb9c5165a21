// A camera. Places in the picture are measured from its center, in picture heights, with y upward.

import { bearing, cross, difference, dot, moved, normalized, scaled } from "../math/vectors.js";

/** @import { Vector } from "../description.js" */

/** How much of the picture's width or height a solid takes, and a flat set. */
const SOLID_FILL = 0.86;
const FLAT_FILL = 1 / 1.12;
/** Of the set's diagonal: the camera stays outside the ball around it. */
const NEAREST = 0.51;

/**
 * Right, up and forward. Without a compass the camera looks straight down, at a flat set.
 * @param {number} azimuth
 * @param {number} elevation
 * @param {Vector[] | undefined} compass
 */
export function axesAt(azimuth, elevation, compass) {
  if (!compass) {
    return [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, -1],
    ];
  }
  const forward = scaled(bearing(azimuth, elevation, compass), -1);
  const right = bearing(azimuth + 90, 0, compass);
  return [right, cross(right, forward), forward];
}

export class Lens {
  /**
   * @param {Vector} target
   * @param {number} distance
   * @param {Vector[]} axes
   * @param {{ slope: number, aspect: number, isFlat: boolean }} shape
   *   The slope is half the picture's height at a distance of 1. A flat picture has parallel rays.
   */
  constructor(target, distance, axes, { slope, aspect, isFlat }) {
    this.target = target;
    this.distance = distance;
    this.axes = axes;
    this.forward = axes[2];
    this.slope = slope;
    this.aspect = aspect;
    this.isFlat = isFlat;
    this.position = moved(target, this.forward, -distance);
    /** Of the picture, at the target. */
    this.height = this.heightAt(distance);
  }

  /** @param {number} depth */
  heightAt(depth) {
    return 2 * this.slope * (this.isFlat ? this.distance : depth);
  }

  /** @param {Vector} point */
  project(point) {
    const offset = difference(point, this.position);
    const depth = dot(offset, this.forward);
    const height = this.heightAt(depth);
    return { x: dot(offset, this.axes[0]) / height, y: dot(offset, this.axes[1]) / height, depth };
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} depth
   */
  pointAt(x, y, depth) {
    const [right, up, forward] = this.axes;
    const height = this.heightAt(depth);
    return moved(moved(moved(this.position, forward, depth), right, x * height), up, y * height);
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  ray(x, y) {
    const origin = this.pointAt(x, y, 0);
    return { origin, direction: normalized(difference(this.pointAt(x, y, this.distance), origin)) };
  }

  /**
   * The target and the distance at which points fill the picture, as `pictures/lens.py` finds them.
   * @param {Vector[]} points
   * @param {number} covered the share of the picture, at its bottom, that they keep out of
   */
  framing(points, covered = 0) {
    const { axes, slope, aspect, isFlat } = this;
    const local = points.map((point) =>
      axes.map((axis) => dot(difference(point, points[0]), axis)),
    );
    /** @type {(measure: (point: Vector) => number) => number} */
    const most = (measure) => Math.max(...local.map(measure));
    const sides = [0, 1, 2].map((k) => most((point) => point[k]) + most((point) => -point[k]));
    const middle = most((point) => point[2]) - sides[2] / 2;
    const fill = isFlat ? FLAT_FILL : SOLID_FILL;
    let target = moved(points[0], axes[2], middle);
    let distance = isFlat ? 0 : NEAREST * Math.hypot(...sides);
    const shares = [
      [fill * aspect, fill * aspect],
      [fill, Math.min(fill, 1 - 2 * covered)],
    ];
    // Each side of the frustum is moved in until it touches the set.
    const reaches = shares.map((pair, k) =>
      pair.map((share, side) => {
        const widening = isFlat ? 0 : share * slope;
        return most((point) => (side ? -point[k] : point[k]) - widening * (point[2] - middle));
      }),
    );
    reaches.forEach(([upper, lower], k) => {
      distance = Math.max(distance, (upper + lower) / (slope * (shares[k][0] + shares[k][1])));
    });
    reaches.forEach(([upper, lower], k) => {
      const offCenter = slope * distance * (shares[k][0] - shares[k][1]);
      target = moved(target, axes[k], (upper - lower - offCenter) / 2);
    });
    return { target, distance };
  }
}
