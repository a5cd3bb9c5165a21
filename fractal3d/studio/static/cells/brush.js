// What a stroke puts into cells, and with which symmetry. It is no part of the design.

import { colorOf, hexOf, USUAL_COLOR } from "../common/colors.js";
import { byId, element, find, press } from "../common/dom.js";
import { EMPTY } from "./grid.js";

/** @import { Color } from "../design/types.js" */
/** @import { Cell, Grid } from "./grid.js" */

const MOST_SWATCHES = 8;

/**
 * The most frequent first.
 * @param {Grid} grid
 */
function paletteOf(grid) {
  /** @type {Map<number, { color: Color, count: number }>} */
  const uses = new Map();
  for (const { color } of grid.cells) {
    if (!color) continue;
    const number = (color[0] << 16) | (color[1] << 8) | color[2];
    const use = uses.get(number) ?? { color, count: 0 };
    use.count += 1;
    uses.set(number, use);
  }
  return [...uses.values()].sort((one, other) => other.count - one.count).map((use) => use.color);
}

export class Brush {
  symmetry = "none";
  /** @type {Color | null} */
  #color = null;
  /** @type {Color[]} */
  #palette = [];
  #weight = find("brush-weight", HTMLInputElement);

  constructor() {
    const picker = find("brush-color", HTMLInputElement);
    picker.value = hexOf(USUAL_COLOR);
    picker.oninput = () => this.#pick(colorOf(picker.value));
    const buttons = [...byId("symmetry").querySelectorAll("button")];
    for (const button of buttons) {
      button.onclick = () => {
        this.symmetry = button.value;
        byId("cells").dataset.symmetry = button.value;
        for (const other of buttons) press(other, other === button);
      };
    }
  }

  /** @returns {Cell} */
  get cell() {
    const typed = this.#weight.valueAsNumber;
    const weight = !byId("weight-field").hidden && typed > 0 ? typed : 1;
    return { weight, color: this.#color ?? this.#palette[0] ?? null };
  }

  /**
   * A stroke that begins on a kept cell erases, unless it has another color to give.
   * @param {Cell} first
   */
  cellOver(first) {
    const recolors = this.#color && (!first.color || hexOf(first.color) !== hexOf(this.#color));
    if (!first.weight) return this.cell;
    return recolors ? { weight: first.weight, color: this.#color } : EMPTY;
  }

  /** For another design, whose colors are others. */
  reset() {
    this.#color = null;
    this.#palette = [];
  }

  /** @param {Grid} grid */
  draw(grid) {
    const palette = paletteOf(grid).slice(0, MOST_SWATCHES);
    if (palette.length || grid.coloring === "none") this.#palette = palette;
    byId("weight-field").hidden = !grid.hasWeights;
    this.#drawSwatches();
  }

  /** @param {Color | null} color */
  #pick(color) {
    this.#color = color;
    this.#drawSwatches();
  }

  #drawSwatches() {
    const picked = this.#color && hexOf(this.#color);
    const colors = new Map(this.#palette.map((color) => [hexOf(color), color]));
    if (this.#color && picked) colors.set(picked, this.#color);
    const swatches = [...colors].map(([hex, color]) => {
      const swatch = element("button", { title: hex, ariaLabel: `color ${hex}` });
      swatch.style.background = hex;
      swatch.onclick = () => this.#pick(hex === picked ? null : color);
      press(swatch, hex === picked);
      return swatch;
    });
    byId("swatches").replaceChildren(...swatches);
  }
}
