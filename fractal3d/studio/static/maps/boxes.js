// The maps' boxes over the picture: drag one to move it, and its handles to turn and scale it.

import { clamped, difference, dot, moved } from "../../../live/script/math/vectors.js";
import { find, leaveField } from "../common/dom.js";
import { edit } from "../design/design.js";
import { readingOf, rules } from "../design/rules.js";
import { store } from "../design/store.js";
import { isOpen, tabs } from "../panels/tabs.js";
import {
  centerOf,
  cornersOf,
  imageOf,
  ratioOf,
  resized,
  shifted,
  sizeOf,
  tidied,
  turned,
} from "./motions.js";
import { boxOf, dotOf, handlesOf } from "./outlines.js";
import { selection } from "./selection.js";
import { numbersOf, systemOf, withMap } from "./system.js";

/** @import { Stand } from "../design/types.js" */
/** @import { Viewport } from "../view/viewport.js" */
/** @import { Matrix, Vector } from "./motions.js" */
/** @import { Point } from "./outlines.js" */
/** @import { System } from "./system.js" */

/**
 * @typedef {object} Drag All as it was when the drag began.
 * @property {string} grip
 * @property {number} index
 * @property {System} system
 * @property {number[][][]} maps
 * @property {number[][]} bounds
 * @property {Point} start
 * @property {Stand} stand which holds the camera still while the set changes
 * @property {boolean} wasWhole whether the view framed the whole set
 */

/** Of more maps, only the selected one has a box. */
const MOST_BOXES = 40;
const LEAST_DRAG_PIXELS = 3;
const RATIOS = { least: 0.02, most: 0.95 };
const SNAP_RADIANS = Math.PI / 12;

export class Boxes {
  #node = find("boxes", SVGSVGElement);
  #viewport;
  /** @type {Drag | null} */
  #drag = null;
  /** @type {{ key: symbol, bounds: number[][] } | null} they serve until the next have come */
  #last = null;

  /** @param {Viewport} viewport */
  constructor(viewport) {
    this.#viewport = viewport;
    const draw = () => this.#draw();
    store.subscribe(draw);
    rules.addEventListener("reading", draw);
    tabs.addEventListener("change", draw);
    selection.addEventListener("change", draw);
    viewport.explorer.addEventListener("move", draw);
    this.#node.onpointerdown = (event) => this.#begin(event);
    this.#node.onpointermove = (event) => this.#move(event);
    this.#node.onpointerup = () => this.#end();
    this.#node.onpointercancel = () => this.#cancel();
    addEventListener("keydown", ({ key }) => key === "Escape" && this.#cancel());
  }

  /** Null unless the view shows an IFS whose maps are being edited. */
  get #edited() {
    const { fractal, key } = store.design;
    const { shown } = this.#viewport;
    if (!isOpen("maps") || fractal.slice || shown?.key !== key || shown.fractal.slice) return null;
    const system = systemOf(fractal);
    const maps = system && numbersOf(system);
    if (!system || !maps) return null;
    const found = this.#drag?.bounds ?? readingOf(store.settled.fractal).rule?.bounds;
    if (found) this.#last = { key, bounds: found };
    return this.#last?.key === key ? { system, maps, bounds: this.#last.bounds } : null;
  }

  #draw() {
    const { maps = [], bounds = [] } = this.#edited ?? {};
    const selected = selection.among(maps.length);
    const others = maps.length > MOST_BOXES ? [] : [...maps.keys()].toSpliced(selected, 1);
    const boxes = [];
    const grips = [];
    for (const index of maps.length ? [...others, selected] : []) {
      /** @param {Vector} point */
      const seen = (point) => this.#viewport.explorer.project(imageOf(maps[index], point));
      const corners = cornersOf(bounds).map(seen);
      if (!corners.every(({ x, y, depth }) => depth > 0 && Number.isFinite(x + y))) continue;
      const center = seen(centerOf(bounds));
      boxes.push(boxOf(index, corners, index === selected));
      if (index === selected) {
        const up = bounds[0].length - 1;
        const top = up ? seen(centerOf(bounds).with(up, bounds[1][up])) : null;
        grips.push(handlesOf(index, center, corners, top, this.#viewport.explorer.element));
      }
      grips.push(dotOf(index, center, index === selected));
    }
    this.#node.replaceChildren(...boxes, ...grips);
  }

  /** @param {PointerEvent} event */
  #pointOf({ clientX, clientY }) {
    const { left, top } = this.#node.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  /** @param {PointerEvent} event */
  #begin(event) {
    const target = /** @type {Element} */ (event.target);
    const grip = target.closest("[data-grip]")?.getAttribute("data-grip");
    const index = Number(target.closest("[data-map]")?.getAttribute("data-map"));
    if (!grip || event.button !== 0 || !event.isPrimary) return;
    event.preventDefault(); // and so the camera stays
    leaveField();
    const edited = this.#edited;
    if (!edited) return;
    this.#node.setPointerCapture(event.pointerId);
    this.#viewport.explorer.setTouring(false);
    const stand = this.#viewport.standInWholeSet;
    const wasWhole = this.#viewport.explorer.magnification < Math.log10(1.01);
    this.#drag = { ...edited, grip, index, start: this.#pointOf(event), stand, wasWhole };
    selection.select(index);
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const drag = this.#drag;
    if (!drag || !event.isPrimary) return;
    const { system, index, maps, bounds, start, stand } = drag;
    const point = this.#pointOf(event);
    const pixels = Math.hypot(point.x - start.x, point.y - start.y);
    if (!store.isInGesture && pixels < LEAST_DRAG_PIXELS) return;
    const dragged = this.#dragged(drag, point, event.shiftKey);
    const map = tidied(dragged, maps[index], system.maps[index], sizeOf(bounds));
    store.preview({ ...edit(withMap(system, index, map)), stand });
  }

  /**
   * A box moves in the plane that faces the camera, and turns about the line of sight.
   * @type {(drag: Drag, point: Point, snaps: boolean) => Matrix}
   */
  #dragged({ grip, system, maps, index, bounds, start }, point, snaps) {
    const { explorer } = this.#viewport;
    const { clientWidth, clientHeight } = explorer.element;
    const forward = explorer.ray(clientWidth / 2, clientHeight / 2).direction;
    const map = maps[index];
    const center = imageOf(map, centerOf(bounds));
    if (grip === "move") {
      const [from, to] = [start, point].map(({ x, y }) => {
        const { origin, direction } = explorer.ray(x, y);
        const depth = dot(difference(center, origin), forward);
        return moved(origin, direction, depth / dot(direction, forward));
      });
      return shifted(map, difference(to, from));
    }
    // A branch stays on its trunk.
    const pivot = system.trunk ? imageOf(map, [0, 0, 0]) : center;
    const { x, y } = explorer.project(pivot);
    if (grip === "scale") {
      const wanted = Math.hypot(point.x - x, point.y - y) / Math.hypot(start.x - x, start.y - y);
      const ratio = ratioOf(map) || 1;
      const factor = clamped(wanted, RATIOS.least / ratio, Math.max(RATIOS.most / ratio, 1));
      return resized(map, pivot, factor);
    }
    const angle = Math.atan2(point.y - y, point.x - x) - Math.atan2(start.y - y, start.x - x);
    const snapped = Math.round(angle / SNAP_RADIANS) * SNAP_RADIANS;
    return turned(map, pivot, forward, snaps ? snapped : angle);
  }

  #end() {
    const drag = this.#drag;
    this.#drag = null;
    if (drag) store.commit(drag.wasWhole ? { stand: null } : {});
  }

  #cancel() {
    if (!this.#drag) return;
    this.#drag = null;
    store.cancel();
  }
}
