// A camera in a set, at any depth.

import { applied, boxesMeet, chain, grown, inverted } from "../math/affine.js";
import { dot, moved, radians } from "../math/vectors.js";
import { Navigator } from "../set/navigator.js";
import { Search } from "../set/search.js";
import { axesAt, Lens } from "./lens.js";

/** @import { Description, Place, Plane, Vector } from "../description.js" */
/** @import { Rule } from "../set/rule.js" */

/** In distances to the target: nothing farther shows in a close-up. */
export const HORIZON = 22;
/** With what casts shadows. */
const SOLID_SIGHT = HORIZON + 2;
/** In heights of the picture, beyond its corners. */
const FLAT_MARGIN = 0.1;
/** Up to this magnification doubles hold a place in the whole set's coordinates. */
const SHALLOW = 1e11;
const FLOOR_FINENESS = 1e-3;

export class Rig {
  aspect = 1;
  /** The share of the picture, at its bottom, that controls hide. */
  covered = 0;
  /** @type {Plane | null} */
  cut = null;
  /** @type {number | undefined} */
  #floor;

  /**
   * It starts at the whole set.
   * @param {Description} description
   * @param {Rule} rule
   * @param {number} order Infinity for the limit set
   */
  constructor(description, rule, order) {
    const { section, staging } = description;
    this.description = description;
    this.rule = rule;
    this.order = order;
    this.isFlat = !staging.solid;
    this.rootMap = section ?? rule.rootMap(order);
    this.navigator = new Navigator(rule, order, this.rootMap);
    const described = section ?? rule.rootMap(description.order ?? Infinity);
    const restretch = chain(this.rootMap, inverted(described, rule.space));
    /** Points around the whole set. One that is shown on a line has no height. */
    this.outline = staging.outline.map((point) =>
      applied(restretch, point).map((value, axis) => (axis < description.shownSpace ? value : 0)),
    );
    this.center = applied(restretch, staging.center);
    this.azimuth = staging.solid?.azimuth ?? 0;
    this.elevation = staging.solid?.elevation ?? 0;
    this.target = this.center;
    this.distance = rule.size;
  }

  get lens() {
    const { fov, staging } = this.description;
    const shape = { slope: Math.tan(radians(fov) / 2), aspect: this.aspect, isFlat: this.isFlat };
    const axes = axesAt(this.azimuth, this.elevation, staging.solid?.compass);
    return new Lens(this.target, this.distance, axes, shape);
  }

  /** The target and the distance that frame the whole set from this side. */
  get framing() {
    const { target, distance } = this.lens.framing(
      this.outline,
      this.description.shownSpace > 1 ? this.covered : 0,
    );
    const isPoint = distance < 1e-9 * this.rule.size;
    return { target, distance: isPoint ? this.rule.size : distance };
  }

  /** Its logarithm to the base 10. */
  get magnification() {
    const logRatio = Math.log(this.framing.distance / this.distance) - this.navigator.logUnit;
    return logRatio / Math.LN10;
  }

  /** How far from its target the camera sees. */
  get sight() {
    if (!this.isFlat) return SOLID_SIGHT * this.distance;
    return this.lens.height * (Math.hypot(1, this.aspect) / 2 + FLAT_MARGIN);
  }

  /** The pieces of this view that may be in sight. */
  get roots() {
    const { pieces } = this.navigator.neighborhood;
    if (!this.navigator.depth) return pieces;
    const around = grown({ center: this.target, half: [0, 0, 0] }, this.sight);
    return pieces.filter((piece) => boxesMeet(piece.box, around));
  }

  get cutInView() {
    return this.cut && this.navigator.planeInView(this.cut);
  }

  get search() {
    return new Search(this.rule, this.roots, this.cutInView);
  }

  /** The height of the whole set's lowest point. */
  get floor() {
    const up = this.description.staging.solid?.compass[2] ?? [0, 0, 1];
    const { whole } = this.navigator;
    this.#floor ??=
      (this.order === (this.description.order ?? Infinity)
        ? null
        : new Search(this.rule, [whole], null).lowest(up, FLOOR_FINENESS * whole.size)) ??
      Math.min(...this.outline.map((point) => dot(point, up)));
    return this.#floor;
  }

  /**
   * Pictures of a stated order or a cut take no word, so where it can it does without.
   * @returns {Place}
   */
  get place() {
    const { navigator, target, distance, azimuth, elevation } = this;
    const unit = Math.exp(navigator.logUnit);
    if ((this.order < Infinity || this.cut) && unit * SHALLOW > 1) {
      const whole = navigator.inWholeSet(target);
      return { word: [], target: whole, distance: distance * unit, azimuth, elevation };
    }
    return { word: navigator.word, target, distance, azimuth, elevation };
  }

  /** @param {Place} place */
  goTo({ word, target, distance, azimuth, elevation }) {
    this.navigator.goTo(word, target);
    Object.assign(this, { azimuth, elevation });
    this.moveTo(target, distance);
  }

  /** Frame the whole set from this side. */
  frame() {
    const { target, distance } = this.framing;
    this.navigator.goTo([]);
    this.moveTo(target, distance);
  }

  /**
   * Then go to the deepest view that holds all in sight.
   * @param {Vector} target
   * @param {number} distance
   */
  moveTo(target, distance) {
    this.distance = distance;
    const { point, growth } = this.navigator.settle(target, this.sight);
    this.target = point;
    this.distance *= growth;
  }

  /**
   * @param {Vector} position
   * @param {number} distance
   */
  standAt(position, distance) {
    this.moveTo(moved(position, this.lens.forward, distance), distance);
  }
}
