// A zoom that flies itself: it sways, and heads for one hollow after another.

import { difference, length, moved, scaled } from "../math/vectors.js";

/** @import { Vector } from "../description.js" */
/** @import { Steering } from "./steering.js" */

/** The logarithm of the zoom, for each second. */
const PACE = 0.42;
const RETURNING_PACE = -2;
/** So much is zoomed toward one aim. The pace dips as the next is taken. */
const LEG = 2.2;
const SLOWEST = 0.35;
const EASED = 0.3;
/** In degrees for each second, and in seconds. */
const SWAY = 3.5;
const SWAY_PERIOD = 17;
const CANDIDATES = 24;
/** In picture heights: how far from the center an aim may lie. */
const RADIUS = 0.3;
/** An aim so many times as deep as most of the picture lies in a hollow, and not behind it all. */
const HOLLOW_DEPTH = 1.25;
const GOLDEN_ANGLE = 2.399963;
const CENTER = { x: 0, y: 0 };

export class Tour {
  #seconds = 0;
  #legs = 0;
  #progress = LEG;
  #isReturning = false;
  #stops = 0;

  /** @param {Steering} steering */
  constructor(steering) {
    this.steering = steering;
  }

  /** @param {number} seconds */
  advance(seconds) {
    const { steering } = this;
    const { rig } = steering;
    this.#seconds += seconds;
    if (this.#isReturning) {
      this.#isReturning = rig.magnification > 0 && steering.zoom(RETURNING_PACE * seconds, CENTER);
      return;
    }
    if (this.#progress >= LEG) this.#takeAim();
    const fromEnds = Math.min(this.#progress, LEG - this.#progress) / EASED;
    const step = PACE * seconds * Math.min(SLOWEST + fromEnds, 1);
    this.#progress += step;
    if (steering.zoom(step, CENTER)) {
      this.#stops = 0;
    } else {
      // A trunk is in the way, and another aim may do; or else the last order is reached.
      this.#progress = LEG;
      this.#stops += 1;
      this.#isReturning = this.#stops > CANDIDATES / 4;
    }
    if (rig.isFlat) return;
    const phase = (2 * Math.PI * this.#seconds) / SWAY_PERIOD;
    steering.turn(SWAY * seconds * Math.cos(phase), (SWAY / 3) * seconds * Math.sin(1.3 * phase));
  }

  #takeAim() {
    const { steering } = this;
    this.#progress = 0;
    this.#legs += 1;
    const places = Array.from({ length: CANDIDATES }, (_, number) => {
      const radius = RADIUS * Math.sqrt((number + 0.5) / CANDIDATES);
      const angle = GOLDEN_ANGLE * number + this.#legs;
      return { x: radius * Math.cos(angle), y: radius * Math.sin(angle) };
    });
    const aim = steering.rig.isFlat ? this.#onAnEdge(places) : this.#inAHollow(places);
    if (aim) steering.hold(aim, CENTER);
    else steering.letGo();
  }

  /**
   * The set's inside is plain. Its nearest point to a place in a small gap is on its edge.
   * @param {{ x: number, y: number }[]} places
   */
  #onAnEdge(places) {
    const { lens, description } = this.steering.rig;
    const gaps = places.flatMap(({ x, y }) => {
      const point = lens.pointAt(x, description.shownSpace > 1 ? y : 0, lens.distance);
      const found = this.steering.aiming.nearestInPlane(point, true);
      const gap = found ? length(difference(found.point, point)) / lens.height : 0;
      return found && gap > 0.01 ? [{ found, gap }] : [];
    });
    return gaps.toSorted((a, b) => a.gap - b.gap)[0]?.found;
  }

  /** @param {{ x: number, y: number }[]} places */
  #inAHollow(places) {
    const hits = places.flatMap((place) => this.steering.aiming.pick(place) ?? []);
    const { rule, search, lens } = this.steering.rig;
    const open = hits.filter(({ piece }) => !rule.isPlain(piece));
    if (!open.length) return search.nearest(lens.target, lens.height / 100, { skipsPlain: true });
    const depths = open.map(({ time }) => time).toSorted((a, b) => a - b);
    const wanted = HOLLOW_DEPTH * depths[depths.length >> 1];
    /** @type {Vector} */
    const mean = open.reduce((sum, { point }) => moved(sum, point, 1), [0, 0, 0]);
    const middle = scaled(mean, 1 / open.length);
    /** @param {(typeof open)[number]} hit */
    const cost = ({ time, point }) =>
      Math.abs(Math.log(time / wanted)) + (0.5 * length(difference(point, middle))) / wanted;
    return open.reduce((a, b) => (cost(a) <= cost(b) ? a : b));
  }
}
