// The list of an IFS's maps. It reads them from the design at each use.

import { GRID_KEYS } from "../cells/grid.js";
import { paintableOf } from "../cells/painter.js";
import { byId, find } from "../common/dom.js";
import { listOf, without } from "../common/lists.js";
import { readingOf } from "../design/rules.js";
import { store } from "../design/store.js";
import { drawExtras } from "../panels/extras.js";
import { whileOpen } from "../panels/tabs.js";
import settings from "../settings.js";
import { boundsOf, changeMaps, MapCard } from "./card.js";
import { centerOf } from "./motions.js";
import { selection } from "./selection.js";
import { shrinking, simplex, systemOf, systemOfCells, withAnotherMap } from "./system.js";

/** @import { Table } from "../design/types.js" */

const NEW_RATIO = 0.3;

/** @param {Table} fractal */
function whyNoMaps(fractal) {
  if (paintableOf(fractal)) return "This design is a grid of cells, which the tab Paint edits.";
  const { rule, problem } = readingOf(fractal);
  return rule ? "This design is not one list of maps." : (problem ?? "Reading the design…");
}

/**
 * Null unless it is a grid with few enough cells, all of which shrink.
 * @param {Table} fractal
 */
function convertibleOf(fractal) {
  const paintable = paintableOf(fractal);
  if (!paintable) return null;
  const { cells, sides, space } = paintable.grid;
  const count = cells.filter((cell) => cell.weight).length;
  const shrinks = sides.slice(-space).every((side) => side > 1);
  return shrinks && count > 0 && count <= settings.mostMaps ? paintable : null;
}

function convert() {
  const { name, fractal } = store.design;
  const paintable = convertibleOf(fractal);
  if (!paintable) return;
  const { grid, table } = paintable;
  const maps = { ...without(table, ...GRID_KEYS, "slice", "side"), ...systemOfCells(grid) };
  store.begin({ name, fractal: maps });
}

/** A small copy in the middle of the set. */
function addMap() {
  changeMaps((system) => {
    const center = centerOf(boundsOf(system)).slice(0, system.maps[0].length);
    const translation = center.map((value) => Number(((1 - NEW_RATIO) * value).toPrecision(4)));
    const count = system.maps.length;
    selection.select(count);
    return withAnotherMap(system, shrinking(NEW_RATIO, translation), count - 1);
  });
}

export function mountMapEditor() {
  /** @type {MapCard[]} */
  let cards = [];
  let cardSpace = 0;

  function draw() {
    const { fractal } = store.design;
    const system = systemOf(fractal);
    byId("map-editor").hidden = !system;
    byId("maps-note").hidden = system !== null;
    byId("cells-to-maps").hidden = system !== null || !convertibleOf(fractal);
    if (!system) {
      byId("maps-note").textContent = whyNoMaps(fractal);
      return;
    }
    const { maps } = system;
    if (maps.length !== cards.length || maps[0].length !== cardSpace) {
      cardSpace = maps[0].length;
      cards = listOf(maps.length, (index) => new MapCard(index, cardSpace));
      byId("map-list").replaceChildren(...cards.map((card) => card.node));
    }
    for (const card of cards) card.draw(system);
    find("add-map", HTMLButtonElement).disabled = maps.length >= settings.mostMaps;
    drawExtras(byId("maps-extras"), system);
  }

  /** @param {number} space */
  const begin = (space) => store.begin({ name: "maps", fractal: { maps: simplex(space) } });
  byId("new-maps-flat").onclick = () => begin(2);
  byId("new-maps-solid").onclick = () => begin(3);
  byId("cells-to-maps").onclick = convert;
  byId("add-map").onclick = addMap;
  selection.addEventListener("change", () => {
    draw();
    const { node } = cards[selection.among(cards.length)] ?? {};
    if (node && !node.matches(":hover, :focus-within")) node.scrollIntoView({ block: "nearest" });
  });
  whileOpen("maps", draw);
}
