// One layer of a grid as buttons, and the strokes over them.

import { hexOf } from "../common/colors.js";
import { element, leaveField, press } from "../common/dom.js";
import { listOf } from "../common/lists.js";

/** @import { Grid, Triple } from "./grid.js" */

/**
 * @typedef {object} Strokes
 * @property {(places: Triple[]) => void} touch begins a stroke, or goes on with it
 * @property {() => void} finish
 * @property {() => void} cancel
 * @property {(place: Triple) => Triple[]} companions the cells that a touch would paint
 */

/** A finger that has moved so many pixels sideways is painting, and not scrolling. */
const SIDEWAYS_PIXELS = 10;
/** Pixels between the points at which a quick stroke is followed. */
const STROKE_STEP = 3;
const FINE_FROM_CELLS = 17;
const FAINTEST = 0.3;

/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

export class Board {
  #node;
  #strokes;
  /** @type {HTMLButtonElement[]} */
  #buttons = [];
  #layer = 0;
  #rows = 0;
  #columns = 0;
  #cursor = 0;
  /** @type {{ last: PointerEvent, isPainting: boolean } | null} */
  #pointer = null;

  /** @param {HTMLElement} node @param {Strokes} strokes */
  constructor(node, strokes) {
    this.#node = node;
    this.#strokes = strokes;
    node.onpointerdown = (event) => this.#begin(event);
    node.onpointermove = (event) => this.#move(event);
    node.onpointerup = (event) => this.#end(event);
    node.onpointercancel = () => this.#cancel();
    node.onpointerleave = () => this.#highlight(null);
    node.onkeydown = (event) => this.#moveCursor(event);
    node.onclick = (event) => this.#pressByKey(event);
  }

  /** @type {(grid: Grid, layer: number) => void} */
  draw(grid, layer) {
    const [, rows, columns] = grid.sides;
    this.#layer = layer;
    if (rows !== this.#rows || columns !== this.#columns) this.#build(rows, columns);
    const heaviest = grid.cells.reduce((most, cell) => Math.max(most, Math.abs(cell.weight)), 0);
    this.#buttons.forEach((button, index) => {
      const [, row, column] = this.#placeOf(index);
      const { weight, color } = grid.at([layer, row, column]);
      const strength = FAINTEST + ((1 - FAINTEST) * Math.abs(weight)) / heaviest;
      press(button, weight !== 0);
      button.classList.toggle("above-a-cell", grid.at([layer - 1, row, column]).weight !== 0);
      button.style.background = weight && color ? hexOf(color) : "";
      button.style.opacity = weight && strength < 1 ? String(strength) : "";
    });
  }

  /** @type {(rows: number, columns: number) => void} */
  #build(rows, columns) {
    this.#rows = rows;
    this.#columns = columns;
    this.#cursor = 0;
    this.#buttons = listOf(rows * columns, (index) => {
      const [, row, column] = this.#placeOf(index);
      const ariaLabel = `row ${row + 1}, column ${column + 1}`;
      return element("button", { ariaLabel, tabIndex: index ? -1 : 0 });
    });
    this.#node.style.setProperty("--rows", String(rows));
    this.#node.style.setProperty("--columns", String(columns));
    this.#node.classList.toggle("fine", Math.max(rows, columns) >= FINE_FROM_CELLS);
    this.#node.replaceChildren(...this.#buttons);
  }

  /** @type {(index: number) => Triple} */
  #placeOf(index) {
    return [this.#layer, Math.floor(index / this.#columns), index % this.#columns];
  }

  /** @type {(x: number, y: number) => Triple | null} */
  #placeAt(x, y) {
    const { left, top, width, height } = this.#node.getBoundingClientRect();
    const row = Math.floor(((y - top) / height) * this.#rows);
    const column = Math.floor(((x - left) / width) * this.#columns);
    const isInside = row >= 0 && row < this.#rows && column >= 0 && column < this.#columns;
    return isInside ? [this.#layer, row, column] : null;
  }

  /** @param {PointerEvent} event */
  #begin(event) {
    if (event.button !== 0 || !event.isPrimary) return;
    leaveField();
    this.#node.setPointerCapture(event.pointerId);
    this.#pointer = { last: event, isPainting: event.pointerType !== "touch" };
    if (this.#pointer.isPainting) this.#paint(event, event);
  }

  /** @param {PointerEvent} event */
  #move(event) {
    if (event.pointerType === "mouse") this.#highlight(this.#placeAt(event.clientX, event.clientY));
    const pointer = this.#pointer;
    if (event.pointerId !== pointer?.last.pointerId) return;
    const across = Math.abs(event.clientX - pointer.last.clientX);
    const down = Math.abs(event.clientY - pointer.last.clientY);
    pointer.isPainting ||= across > SIDEWAYS_PIXELS && across > down;
    if (!pointer.isPainting) return;
    this.#paint(pointer.last, event);
    pointer.last = event;
  }

  /** @param {PointerEvent} event */
  #end(event) {
    const pointer = this.#pointer;
    if (event.pointerId !== pointer?.last.pointerId) return;
    const isTap = Math.abs(event.clientY - pointer.last.clientY) < SIDEWAYS_PIXELS;
    if (!pointer.isPainting && isTap) this.#paint(pointer.last, pointer.last);
    this.#pointer = null;
    this.#strokes.finish();
  }

  /** The browser has taken the finger for scrolling. */
  #cancel() {
    if (this.#pointer?.isPainting) this.#strokes.cancel();
    this.#pointer = null;
  }

  /** @type {(from: PointerEvent, to: PointerEvent) => void} */
  #paint(from, to) {
    const across = to.clientX - from.clientX;
    const down = to.clientY - from.clientY;
    const steps = Math.max(Math.ceil(Math.hypot(across, down) / STROKE_STEP), 1);
    const places = listOf(steps + 1, (step) =>
      this.#placeAt(from.clientX + (step / steps) * across, from.clientY + (step / steps) * down),
    );
    this.#strokes.touch(places.filter((place) => place !== null));
  }

  /** @param {Triple | null} place */
  #highlight(place) {
    for (const button of this.#node.querySelectorAll(".aimed")) button.classList.remove("aimed");
    for (const [layer, row, column] of place ? this.#strokes.companions(place) : []) {
      if (layer === this.#layer) this.#buttons[row * this.#columns + column].classList.add("aimed");
    }
  }

  /** @param {MouseEvent} event */
  #pressByKey(event) {
    const index = this.#indexOf(event.target);
    if (event.detail !== 0 || index < 0) return;
    this.#strokes.touch([this.#placeOf(index)]);
    this.#strokes.finish();
  }

  /** @param {KeyboardEvent} event */
  #moveCursor(event) {
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    const next = this.#indexOf(event.target) + arrow[0] * this.#columns + arrow[1];
    if (!this.#buttons[next]) return;
    this.#buttons[this.#cursor].tabIndex = -1;
    this.#cursor = next;
    this.#buttons[next].tabIndex = 0;
    this.#buttons[next].focus();
  }

  /** @param {EventTarget | null} target */
  #indexOf(target) {
    return this.#buttons.indexOf(/** @type {HTMLButtonElement} */ (target));
  }
}
