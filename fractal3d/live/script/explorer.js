// A set, a camera in it, and the controls that move the camera. It draws nothing.

import { listen } from "./controls/input.js";
import { Rig } from "./controls/rig.js";
import { Steering } from "./controls/steering.js";
import { Tour } from "./controls/tour.js";
import { applied, chain, inverted, turned } from "./math/affine.js";
import { clamped } from "./math/vectors.js";
import { Rule } from "./set/rule.js";

/** @import { Description, Place, Plane, Vector } from "./description.js" */
/** @import { Pointer } from "./controls/aiming.js" */

/** For a drag across the picture's height. */
const DRAG_DEGREES = 200;
/** A zoom of the wheel is spread over about so many seconds. */
const EASING_SECONDS = 0.09;
const LEAST_ZOOM = 0.004;
/** The logarithms of the most that is zoomed in one frame, and of the most that waits. */
const FASTEST_ZOOM = 3;
const MOST_PENDING_ZOOM = 80;
const LONGEST_TICK_SECONDS = 0.25;
const REST_MILLISECONDS = 150;
/** In sizes of the set: a camera that was below the new last order backs away from here. */
const NEAREST_TO_A_LEAF = 1e-3;
const MOST_COVERED = 0.25;
const CENTER = { x: 0, y: 0 };

/**
 * Events: "move" at any change of what is seen, "rest" when those have ceased, and "end" when a
 * zoom can go no further.
 */
export class Explorer extends EventTarget {
  /** @type {Steering | null} */
  #steering = null;
  /** @type {Tour | null} */
  #tour = null;
  #pending = { logarithm: 0, pointer: CENTER };
  /** It then frames the whole set anew when the element changes its shape. */
  #isHome = true;
  #isTicking = false;
  #restTimer = 0;
  isMoving = false;
  /** How many pixels at the bottom of the element are hidden by controls. */
  covered = () => 0;

  /** @param {HTMLElement} element whose pointer and keys it takes */
  constructor(element) {
    super();
    this.element = element;
    listen(element, {
      drag: (x, y, isPanning) => this.#drag(x, y, isPanning),
      zoom: (logarithm, pointer, isEased) => {
        this.setTouring(false);
        if (isEased) this.zoomBy(logarithm, pointer);
        else this.#zoom(logarithm, pointer);
      },
      home: () => this.home(),
    });
    new ResizeObserver(() => this.#resize()).observe(element);
  }

  /** Null until a set is shown. */
  get rig() {
    return this.#steering?.rig ?? null;
  }

  get #shown() {
    if (!this.#steering) throw new Error("no set is shown yet");
    return this.#steering;
  }

  get place() {
    return this.#shown.rig.place;
  }

  /** Whether it frames the whole set from the usual side. */
  get isHome() {
    return this.#isHome;
  }

  /** Null is the limit set. */
  get order() {
    const { order } = this.#shown.rig;
    return order === Infinity ? null : order;
  }

  /** Its logarithm to the base 10. */
  get magnification() {
    return this.rig?.magnification ?? 0;
  }

  get isFlat() {
    return this.rig?.isFlat ?? false;
  }

  get isTouring() {
    return this.#tour !== null;
  }

  /**
   * A place that the set lacks gives way to the whole set.
   * @param {Description} description
   * @param {{ order?: number, cut?: Plane | null, place?: Place | null }} view
   *   No order is the description's usual one, and Infinity the limit set.
   */
  show(description, { order, cut, place } = {}) {
    const rule = description === this.rig?.description ? this.rig.rule : new Rule(description.rule);
    this.#mount(new Rig(description, rule, order ?? description.order ?? Infinity));
    this.#isHome = !place || !this.#tryToGo(place);
    if (this.#isHome) this.#shown.rig.frame();
    this.setCut(cut ?? null);
  }

  /**
   * Keeps the zoom, as far as that order has detail.
   * @param {number} order Infinity for the limit set
   */
  setOrder(order) {
    const before = this.#shown.rig;
    const { description, rule, navigator } = before;
    if (order === before.order) return;
    const rig = new Rig(description, rule, order);
    let { target, distance } = before;
    while (navigator.depth >= Math.max(rig.order, 1)) {
      const above = navigator.goUp(target);
      target = above.point;
      distance = Math.max(distance * above.growth, NEAREST_TO_A_LEAF * rule.size);
    }
    const restretch = chain(rig.rootMap, inverted(before.rootMap, rule.space));
    target = navigator.depth ? turned(restretch, target) : applied(restretch, target);
    rig.cut = before.cut;
    this.#mount(rig);
    const { azimuth, elevation } = before;
    rig.goTo({ word: navigator.word, target, distance, azimuth, elevation });
    if (this.#isHome) rig.frame();
    else this.#shown.retreat();
    this.#moved();
  }

  /** @param {Plane | null} cut a flat set takes none */
  setCut(cut) {
    const { rig } = this.#shown;
    rig.cut = rig.isFlat ? null : cut;
    this.#shown.letGo();
    this.#moved();
  }

  home() {
    const { rig } = this.#shown;
    const { solid } = rig.description.staging;
    this.setTouring(false);
    this.#pending.logarithm = 0;
    this.#shown.letGo();
    rig.azimuth = solid?.azimuth ?? 0;
    rig.elevation = solid?.elevation ?? 0;
    rig.frame();
    this.#isHome = true;
    this.#moved();
  }

  /**
   * Smoothly, over the next moment.
   * @param {number} logarithm
   * @param {Pointer} pointer from the center, in picture heights, with y upward
   */
  zoomBy(logarithm, pointer = CENTER) {
    const waiting = this.#pending.logarithm;
    const total = logarithm + (waiting * logarithm > 0 ? waiting : 0);
    this.#pending = { logarithm: clamped(total, -MOST_PENDING_ZOOM, MOST_PENDING_ZOOM), pointer };
    this.#tick();
  }

  /** @param {boolean} isTouring */
  setTouring(isTouring) {
    if (isTouring === this.isTouring) return;
    this.#tour = isTouring ? new Tour(this.#shown) : null;
    this.#steering?.letGo();
    this.#tick();
    this.#moved();
  }

  /**
   * From the whole set's coordinates to pixels of the element.
   * @param {Vector} point
   */
  project(point) {
    const { lens, navigator } = this.#shown.rig;
    const { clientWidth: width, clientHeight: height } = this.element;
    const seen = lens.project(navigator.inView(point));
    const depth = seen.depth * Math.exp(navigator.logUnit);
    return { x: width / 2 + seen.x * height, y: (0.5 - seen.y) * height, depth };
  }

  /**
   * The ray through a pixel of the element, in the whole set's coordinates.
   * @param {number} x
   * @param {number} y
   */
  ray(x, y) {
    const { lens, navigator } = this.#shown.rig;
    const { clientWidth: width, clientHeight: height } = this.element;
    const { origin, direction } = lens.ray((x - width / 2) / height, 0.5 - y / height);
    return { origin: navigator.inWholeSet(origin), direction };
  }

  /** @param {Rig} rig */
  #mount(rig) {
    this.#steering = new Steering(rig);
    this.#tour &&= new Tour(this.#steering);
    this.#pending.logarithm = 0;
    this.#measure(rig);
  }

  /** @param {Rig} rig */
  #measure(rig) {
    const height = this.element.clientHeight || 1;
    rig.aspect = (this.element.clientWidth || 1) / height;
    rig.covered = Math.min(this.covered() / height, MOST_COVERED);
  }

  /** @param {Place} place */
  #tryToGo(place) {
    const { rig } = this.#shown;
    const numbers = [...place.target, place.distance, place.azimuth, place.elevation];
    if (!(numbers.length === 6 && numbers.every(Number.isFinite) && place.distance > 0))
      return false;
    try {
      rig.goTo(place);
      return true;
    } catch (error) {
      if (error instanceof RangeError) return false;
      throw error;
    }
  }

  #resize() {
    const { rig } = this;
    if (!rig) return;
    this.#measure(rig);
    if (this.#isHome) rig.frame();
    else rig.moveTo(rig.target, rig.distance);
    this.#moved();
  }

  /** @type {(x: number, y: number, isPanning: boolean) => void} */
  #drag(x, y, isPanning) {
    const steering = this.#steering;
    if (!steering || !(x || y)) return;
    this.setTouring(false);
    steering.letGo();
    if (isPanning || this.isFlat) steering.pan(-x, -y);
    else if (!steering.turn(-DRAG_DEGREES * x, -DRAG_DEGREES * y)) {
      // It slides along the wall that stopped it.
      if (!steering.turn(-DRAG_DEGREES * x, 0)) steering.turn(0, -DRAG_DEGREES * y);
    }
    this.#isHome = false;
    this.#moved();
  }

  /** @type {(logarithm: number, pointer: Pointer) => void} */
  #zoom(logarithm, pointer) {
    if (!this.#steering) return;
    if (!this.#steering.zoom(logarithm, pointer)) {
      this.#pending.logarithm = 0;
      this.dispatchEvent(new Event("end"));
    }
    this.#isHome = false;
    this.#moved();
  }

  /** Go on with the tour and the pending zoom in every frame, for as long as there is either. */
  async #tick() {
    if (this.#isTicking) return;
    this.#isTicking = true;
    try {
      for (let before = performance.now(); this.#tour || this.#pending.logarithm; ) {
        await new Promise(requestAnimationFrame);
        const now = performance.now();
        const seconds = Math.min((now - before) / 1000, LONGEST_TICK_SECONDS);
        before = now;
        this.#advance(seconds);
      }
    } finally {
      this.#isTicking = false;
    }
  }

  /** @param {number} seconds */
  #advance(seconds) {
    const { logarithm, pointer } = this.#pending;
    if (logarithm) {
      const share = Math.abs(logarithm) < LEAST_ZOOM ? 1 : 1 - Math.exp(-seconds / EASING_SECONDS);
      const step = clamped(share * logarithm, -FASTEST_ZOOM, FASTEST_ZOOM);
      this.#pending.logarithm -= step;
      this.#zoom(step, pointer);
    } else if (this.#tour) {
      this.#tour.advance(seconds);
      this.#isHome = false;
      this.#moved();
    }
  }

  #moved() {
    this.isMoving = true;
    this.dispatchEvent(new Event("move"));
    clearTimeout(this.#restTimer);
    this.#restTimer = setTimeout(() => this.#rest(), REST_MILLISECONDS);
  }

  #rest() {
    if (this.#tour || this.#pending.logarithm) {
      this.#restTimer = setTimeout(() => this.#rest(), REST_MILLISECONDS);
      return;
    }
    this.isMoving = false;
    this.dispatchEvent(new Event("rest"));
  }
}
