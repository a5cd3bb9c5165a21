// The painter. It holds cells as [layer][row][column], as they are seen; one layer is a 2D generator.

import { byId, change, design, element, onChange, shapesOf } from "./state.js";

const MOST = 32;
let cells = filled(1, 3, 3, () => 0), layer = 0, brush = null, cursor = 0;
let shapes = {};  // the loaded design's, which last until a new one is begun or its space changes

function filled(layers, rows, columns, value) {
  const range = (length, make) => Array.from({ length }, (_, index) => make(index));
  return range(layers, (z) => range(rows, (row) => range(columns, (column) => value(z, row, column))));
}

const sides = () => [cells.length, cells[0].length, cells[0][0].length];

// A 3D generator is indexed [x][y][z], with y upward.
function toGenerator() {
  const [layers, rows, columns] = sides();
  return layers === 1 ? structuredClone(cells[0]) : filled(columns, rows, layers, (x, y, z) => cells[z][rows - 1 - y][x]);
}

export function load(fractal) {
  const { generator } = fractal;
  if (!Array.isArray(generator)) return;
  const grid = Array.isArray(generator[0]) ? generator : [generator], solid = Array.isArray(grid[0][0]);
  if (Math.max(grid.length, grid[0].length, grid[0][0].length ?? 0) > MOST) return;
  const rows = grid[0].length;
  cells = solid
    ? filled(grid[0][0].length, rows, grid.length, (z, row, x) => +!!grid[x][rows - 1 - row][z])
    : [grid.map((row) => row.map((value) => +!!value))];
  shapes = shapesOf(fractal);
  draw();
}

function images(start) {
  const [layers, rows, columns] = sides();
  const mirror = ([z, r, c]) => [z, r, columns - 1 - c], flip = ([z, r, c]) => [z, rows - 1 - r, c];
  const invert = ([z, r, c]) => [layers - 1 - z, r, c], cycle = ([z, r, c]) => [r, c, z];
  const turn = rows === columns ? ([z, r, c]) => [z, c, rows - 1 - r] : (cell) => flip(mirror(cell));
  const cubic = layers === rows && rows === columns;
  const moves = { none: [], mirror: [mirror], mirrors: [mirror, flip, invert], turns: [turn], full: [mirror, flip, invert, turn, ...(cubic ? [cycle] : [])] };
  const found = new Map([[`${start}`, start]]);
  for (const cell of found.values()) for (const move of moves[byId("symmetry").value]) found.set(`${move(cell)}`, move(cell));
  return found.values();
}

function set(cell, value) {
  for (const [z, row, column] of images(cell)) cells[z][row][column] = value;
}

function commit() {
  draw();
  change({ fractal: { name: "painted", ...shapes, generator: toGenerator() } }, "paint");
}

function reshape(layers, rows, columns, value) {
  if ((layers === 1) !== (cells.length === 1)) shapes = {};
  cells = filled(layers, rows, columns, value);
  commit();
}

function draw() {
  const [layers, rows, columns] = sides(), grid = byId("cells"), list = byId("layer-list");
  layer = Math.min(layer, layers - 1);
  cursor = Math.min(cursor, rows * columns - 1);
  Object.entries({ layers, rows, columns }).forEach(([id, count]) => { byId(id).value = count; });
  if (grid.children.length !== rows * columns) grid.replaceChildren(...Array.from({ length: rows * columns }, () => element("button")));
  grid.style.gridTemplateColumns = `repeat(${columns}, 1fr)`;
  grid.style.width = `${Math.min(322, (264 * columns) / rows)}px`;
  [...grid.children].forEach((button, index) => {
    const row = Math.floor(index / columns), column = index % columns;
    button.ariaLabel = `row ${row + 1}, column ${column + 1}`;
    button.ariaPressed = !!cells[layer][row][column];
    button.className = cells[layer - 1]?.[row][column] ? "below" : "";
    button.tabIndex = index === cursor ? 0 : -1;
    button.cell = [layer, row, column];
  });
  if (list.children.length !== layers) {
    list.replaceChildren(...cells.map((_, z) => element("button", { textContent: z + 1, ariaLabel: `layer ${z + 1}`, onclick: () => { layer = z; draw(); } })));
  }
  list.hidden = layers === 1;
  [...list.children].forEach((button, z) => { button.ariaPressed = z === layer; });
}

function stroke(button) {
  if (!button?.cell) return;
  const [z, row, column] = button.cell;
  brush ??= 1 - cells[z][row][column];
  cursor = row * sides()[2] + column;
  set(button.cell, brush);
  draw();
}

function lift() {
  if (brush !== null) commit();
  brush = null;
}

const grid = byId("cells");
grid.onpointerdown = (event) => stroke(event.target);
grid.onpointermove = (event) => brush !== null && stroke(document.elementFromPoint(event.clientX, event.clientY));
addEventListener("pointerup", lift);
grid.onclick = (event) => { if (!event.detail) { stroke(event.target); lift(); } };
grid.onkeydown = (event) => {
  const columns = sides()[2], step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
  if (!step || !grid.children[cursor + step]) return;
  event.preventDefault();
  cursor += step;
  draw();
  grid.children[cursor].focus();
};

for (const id of ["layers", "rows", "columns"]) {
  byId(id).onchange = () => {
    const wanted = ["layers", "rows", "columns"].map((name) => Math.max(1, Math.min(MOST, Math.round(byId(name).value) || 1)));
    reshape(...wanted, (z, row, column) => cells[z]?.[row]?.[column] ?? 0);
  };
}
const middle = (...at) => +at.every((index) => index === 1);
byId("new-flat").onclick = () => { shapes = {}; reshape(1, 3, 3, (_, row, column) => middle(row, column)); };
byId("new-solid").onclick = () => { shapes = {}; layer = 1; reshape(3, 3, 3, middle); };
byId("clear").onclick = () => reshape(...sides(), () => 0);
byId("swap").onclick = () => reshape(...sides(), (z, row, column) => 1 - cells[z][row][column]);
byId("rotate").onclick = () => {
  const [layers, rows, columns] = sides();
  reshape(layers, columns, rows, (z, row, column) => cells[z][column][columns - 1 - row]);
};
byId("mutate").onclick = () => {
  const [z, row, column] = sides().map((count) => Math.floor(Math.random() * count));
  set([z, row, column], 1 - cells[z][row][column]);
  if (!cells.flat(2).includes(1)) set([z, row, column], 1);
  commit();
};
onChange((origin) => origin !== "paint" && load(design.fractal));
draw();
load(design.fractal);
