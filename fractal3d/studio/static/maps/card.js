// One map's fields.

import { colorOf, hexOf, USUAL_COLOR } from "../common/colors.js";
import { element, fill, iconButton } from "../common/dom.js";
import { listOf } from "../common/lists.js";
import { edit } from "../design/design.js";
import { readingOf } from "../design/rules.js";
import { store } from "../design/store.js";
import { centerOf, imageOf, mirrored, shifted, sizeOf, tidied } from "./motions.js";
import { selection } from "./selection.js";
import { numbersOf, systemOf, withAnotherMap, withColor, withMap, withMapsAt } from "./system.js";

/** @import { System } from "./system.js" */
/** @import { Matrix } from "./motions.js" */

const SHOWN_DIGITS = 4;
const NEGLIGIBLE = 1e-12;
/** Of the set's size: how far a copy lies from its model. */
const COPY_SHIFT = 0.12;

/** @param {number | string} entry */
function shown(entry) {
  if (typeof entry !== "number") return entry;
  return Math.abs(entry) < NEGLIGIBLE ? 0 : Number(entry.toPrecision(SHOWN_DIGITS));
}

/** @param {string} typed a fraction or a formula stays text, and so stays exact */
function entryOf(typed) {
  const text = typed.trim().replace(/^(-?\d*),(\d+)$/, "$1.$2");
  return Number.isFinite(Number(text)) ? Number(text) : text;
}

/** @param {(system: System) => System} change */
export function changeMaps(change) {
  const system = systemOf(store.design.fractal);
  if (system) store.change(edit(change(system)));
}

/** @param {System} system the unit box, if it has none yet */
export function boundsOf(system) {
  const unitBox = [0, 1].map((end) => system.maps[0].map(() => end));
  return readingOf(store.settled.fractal).rule?.bounds ?? unitBox;
}

export class MapCard {
  #index;
  #entries;
  #weight = element("input");
  #weightField = element("label", { className: "inline" }, "Weight", this.#weight);
  #color = element("input", { type: "color" });
  #remover;

  /** @param {number} index @param {number} space */
  constructor(index, space) {
    const number = index + 1;
    this.#index = index;
    this.#entries = listOf(space, (row) =>
      listOf(space + 1, (column) => this.#entry(row, column, column === space)),
    );
    this.#color.ariaLabel = `Color of map ${number}`;
    this.#color.onchange = () => this.#setColor();
    this.#weight.onchange = () => this.#setWeight();
    this.#color.title = "Give it a color";
    this.#weight.ariaLabel = `Weight of map ${number}`;
    this.#remover = iconButton("trash", `Remove map ${number}`, () => this.#remove());
    const header = element(
      "header",
      {},
      element("b", {}, String(number)),
      this.#color,
      this.#weightField,
      iconButton("mirror", `Mirror map ${number}`, () => this.#mirror()),
      iconButton("copy", `Copy map ${number}`, () => this.#copy()),
      this.#remover,
    );
    const matrix = element("div", { className: "matrix" }, ...this.#entries.flat());
    matrix.style.setProperty("--columns", String(space + 1));
    this.node = element("div", { className: "map", role: "group" }, header, matrix);
    this.node.ariaLabel = `Map ${number}`;
    this.node.addEventListener("focusin", () => selection.select(index));
    this.node.addEventListener("pointerdown", () => selection.select(index));
  }

  /** @param {System} system */
  draw({ maps, weights, colors }) {
    const index = this.#index;
    this.#entries.forEach((inputs, row) => {
      for (const [column, input] of inputs.entries()) fill(input, shown(maps[index][row][column]));
    });
    this.#weightField.hidden = !weights;
    fill(this.#weight, weights ? shown(weights[index]) : "");
    this.#color.value = hexOf(colors?.[index] ?? USUAL_COLOR);
    this.#color.classList.toggle("unset", !colors);
    this.#remover.disabled = maps.length === 1;
    this.node.classList.toggle("selected", index === selection.among(maps.length));
  }

  /** @type {(row: number, column: number, isShift: boolean) => HTMLInputElement} */
  #entry(row, column, isShift) {
    const index = this.#index;
    const input = element("input", {
      className: isShift ? "shift" : "",
      ariaLabel: `map ${index + 1}, row ${row + 1}, column ${column + 1}`,
      spellcheck: false,
    });
    input.onchange = () => {
      if (input.value === input.dataset.shown) return;
      changeMaps((system) => {
        const map = system.maps[index];
        return withMap(system, index, map.with(row, map[row].with(column, entryOf(input.value))));
      });
    };
    return input;
  }

  #setWeight() {
    if (this.#weight.value === this.#weight.dataset.shown) return;
    const weight = entryOf(this.#weight.value);
    changeMaps((system) => ({ ...system, weights: system.weights?.with(this.#index, weight) }));
  }

  #setColor() {
    changeMaps((system) => withColor(system, this.#index, colorOf(this.#color.value)));
  }

  #remove() {
    changeMaps((system) => withMapsAt(system, [...system.maps.keys()].toSpliced(this.#index, 1)));
  }

  #mirror() {
    changeMaps((system) => {
      const center = centerOf(boundsOf(system));
      const map = this.#moved(system, (own) => mirrored(own, imageOf(own, center)));
      return withMap(system, this.#index, map);
    });
  }

  #copy() {
    changeMaps((system) => {
      const step = COPY_SHIFT * sizeOf(boundsOf(system));
      const map = this.#moved(system, (own) => shifted(own, [step, step, step]));
      selection.select(system.maps.length);
      return withAnotherMap(system, map, this.#index);
    });
  }

  /** @type {(system: System, move: (map: Matrix) => Matrix) => System["maps"][number]} */
  #moved(system, move) {
    const stated = system.maps[this.#index];
    const map = numbersOf(system)?.[this.#index];
    return map ? tidied(move(map), map, stated, sizeOf(boundsOf(system))) : stated;
  }
}
