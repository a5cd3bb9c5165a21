// The editor of a generator's cells. It reads them from the design at each use.

import { clamped } from "../../../live/script/math/vectors.js";
import { byId, fill, find } from "../common/dom.js";
import { areEqual, without } from "../common/lists.js";
import { say } from "../common/messages.js";
import { edit, slicedLike, unsliced } from "../design/design.js";
import { hasOnly, readingOf } from "../design/rules.js";
import { store } from "../design/store.js";
import { drawExtras } from "../panels/extras.js";
import { whileOpen } from "../panels/tabs.js";
import settings from "../settings.js";
import { Board } from "./board.js";
import { Brush } from "./brush.js";
import { EMPTY, GRID_KEYS, Grid, PLAIN } from "./grid.js";
import { orbitOf } from "./symmetry.js";

/** @import { Table } from "../design/types.js" */
/** @import { Cell, Triple } from "./grid.js" */

const LONGEST_SIDE = 64;
const SIDE_FIELDS = ["layers", "rows", "columns"];
const NEW_SIDE = 3;

/**
 * The design's table, or its spelling with a generator. Null while there is none.
 * @param {Table} fractal
 */
export function paintableOf(fractal) {
  const isSpelledOut = hasOnly(fractal, GRID_KEYS) && Grid.of(fractal);
  const form = isSpelledOut ? fractal : readingOf(fractal).rule?.form;
  const grid = form && Grid.of(form);
  return grid ? { grid, table: slicedLike(form, fractal) } : null;
}

/** @param {Table} fractal */
function whyNotPaintable(fractal) {
  const { rule, problem } = readingOf(fractal);
  if (!rule) return problem ?? "Reading the design…";
  if (rule.form.maps) return "This design is made of maps, which the tab Maps edits.";
  return "This design is not one grid of cells in a plane or in space.";
}

export class Painter {
  #brush = new Brush();
  #layer = 0;
  /** @type {Cell | null} what the stroke that is under way paints */
  #ink = null;
  /** @type {{ key: symbol, grid: Grid, layer: number } | null} only to spare a second drawing */
  #drawn = null;
  #board = new Board(byId("cells"), {
    touch: (places) => this.#touch(places),
    finish: () => this.#endStroke(() => store.commit()),
    cancel: () => this.#endStroke(() => store.cancel()),
    companions: (place) => this.#orbitOf(place),
  });

  constructor() {
    byId("new-flat").onclick = () => this.#begin([1, NEW_SIDE, NEW_SIDE], 2);
    byId("new-solid").onclick = () => this.#begin([NEW_SIDE, NEW_SIDE, NEW_SIDE], 3);
    byId("clear").onclick = () => this.#change((grid) => grid.mapped(() => EMPTY));
    byId("rotate").onclick = () => this.#change((grid) => grid.turned());
    byId("swap").onclick = () => this.#change((grid) => this.#swapped(grid));
    byId("mutate").onclick = () => this.#change((grid) => this.#mutated(grid));
    const slider = find("layer", HTMLInputElement);
    slider.oninput = () => {
      this.#layer = slider.valueAsNumber - 1;
      this.#draw();
    };
    SIDE_FIELDS.forEach((id, axis) => {
      const input = find(id, HTMLInputElement);
      input.oninput = () => this.#resize(axis, input.valueAsNumber);
      input.onchange = () => this.#finishResizing(input);
      input.onblur = () => this.#finishResizing(input);
    });
    whileOpen("paint", () => this.#draw());
  }

  #draw() {
    const { fractal, key } = store.design;
    const paintable = paintableOf(fractal);
    byId("painter").hidden = !paintable;
    byId("paint-note").hidden = paintable !== null;
    if (!paintable) {
      byId("paint-note").textContent = whyNotPaintable(fractal);
      return;
    }
    const { grid, table } = paintable;
    const drawn = this.#drawn;
    if (key !== drawn?.key) this.#brush.reset();
    this.#layer = Math.min(this.#layer, grid.sides[0] - 1);
    drawExtras(byId("paint-extras"), table);
    if (key === drawn?.key && grid === drawn.grid && this.#layer === drawn.layer) return;
    this.#drawn = { key, grid, layer: this.#layer };
    this.#drawGrid(grid);
  }

  /** @param {Grid} grid */
  #drawGrid(grid) {
    const [layers, rows, columns] = grid.sides;
    const isTooFine = Math.max(rows, columns) > LONGEST_SIDE;
    SIDE_FIELDS.forEach((id, axis) => {
      fill(find(id, HTMLInputElement), grid.sides[axis]);
    });
    const slider = find("layer", HTMLInputElement);
    slider.max = String(layers);
    slider.valueAsNumber = this.#layer + 1;
    byId("layer-field").hidden = layers === 1;
    byId("layer-name").textContent = `Layer ${this.#layer + 1} of ${layers}`;
    byId("cells").hidden = isTooFine;
    byId("too-fine").hidden = !isTooFine;
    if (!isTooFine) this.#board.draw(grid, this.#layer);
    if (!this.#ink) this.#brush.draw(grid);
  }

  /** @type {(sides: Triple, space: number) => void} */
  #begin(sides, space) {
    const block = Grid.filled(sides, space, "none", () => PLAIN);
    this.#layer = 0;
    store.begin({ name: "painted", fractal: block.into({}) });
  }

  /** @param {(grid: Grid) => Grid} change */
  #change(change) {
    const paintable = paintableOf(store.design.fractal);
    if (paintable) store.change(edit(change(paintable.grid).into(paintable.table)));
  }

  /** @param {Triple} place */
  #orbitOf(place) {
    const sides = paintableOf(store.design.fractal)?.grid.sides;
    return sides ? orbitOf(place, this.#brush.symmetry, sides) : [];
  }

  /** @param {Triple[]} touched */
  #touch(touched) {
    if (!touched.length) return;
    if (!this.#ink) store.commit();
    const paintable = paintableOf(store.design.fractal);
    if (!paintable) return;
    const { grid, table } = paintable;
    this.#ink ??= this.#brush.cellOver(grid.at(touched[0]));
    const ink = this.#ink;
    const orbits = touched.flatMap((place) => this.#orbitOf(place));
    const places = orbits.filter((place) => !areEqual(grid.at(place), ink));
    if (!places.length) return;
    const painted = grid.painted(places, ink);
    // A color for the whole set would hide those of its cells.
    const gainsColors = painted.coloring !== grid.coloring;
    store.preview(edit(painted.into(gainsColors ? without(table, "color") : table)));
  }

  /** @param {() => void} end */
  #endStroke(end) {
    this.#ink = null;
    this.#drawn &&= { ...this.#drawn, layer: -1 };
    end();
  }

  /**
   * From the grid as it was before the typing began, so that the 1 of 12 crops nothing.
   * @type {(axis: number, typed: number) => void}
   */
  #resize(axis, typed) {
    const paintable = paintableOf(store.settled.fractal);
    if (!paintable || !(typed >= 1)) return;
    const { grid, table } = paintable;
    const others = grid.cells.length / grid.sides[axis];
    const longest = Math.max(LONGEST_SIDE, grid.sides[axis]);
    const most = Math.min(longest, Math.floor(settings.mostCells / others));
    const sides = /** @type {Triple} */ (
      grid.sides.with(axis, clamped(Math.round(typed), 1, most))
    );
    if (areEqual(sides, grid.sides)) {
      store.cancel();
    } else {
      const resized = grid.resized(sides);
      store.preview(edit(resized.into(resized.space < grid.space ? unsliced(table) : table)));
    }
    if (typed > most) say(`This side can have ${most} cells at most.`);
  }

  /** @param {HTMLInputElement} input */
  #finishResizing(input) {
    store.commit();
    input.value = input.dataset.shown ?? "";
  }

  /** @param {Grid} grid */
  #swapped(grid) {
    const { cell: fresh } = this.#brush;
    return grid.mapped((cell) => (cell.weight ? EMPTY : fresh));
  }

  /**
   * With one cell changed, and its images under the symmetry. It never comes out empty.
   * @param {Grid} grid
   */
  #mutated(grid) {
    const place = /** @type {Triple} */ (grid.sides.map((n) => Math.floor(Math.random() * n)));
    const { cell } = this.#brush;
    const changed = grid.painted(this.#orbitOf(place), grid.at(place).weight ? EMPTY : cell);
    return changed.cells.some(({ weight }) => weight) ? changed : this.#swapped(grid);
  }
}
