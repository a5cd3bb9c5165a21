// The editor of an IFS's maps.

import { byId, change, design, element, onChange, shapesOf } from "./state.js";

const MOST = 60;
let maps = simplex(2), rest = {};

// Half-size copies toward the origin and along each axis.
function simplex(space) {
  const range = (length) => [...Array(length).keys()];
  return range(space + 1).map((k) => range(space).map((row) => [...range(space).map((column) => (row === column) / 2), (row === k - 1) / 2]));
}

export function load(fractal) {
  if (!fractal.maps || fractal.maps.length > MOST) return;
  ({ maps, ...rest } = structuredClone(fractal));
  draw();
}

const commit = () => change({ fractal: { name: "maps", ...rest, maps: structuredClone(maps) } }, "maps");

function replace(next, kept = {}) {
  [maps, rest] = [next, kept];
  draw();
  commit();
}

function draw() {
  byId("map-list").replaceChildren(...maps.map((map, k) => {
    const box = element("fieldset"), legend = element("legend", { textContent: `Map ${k + 1}` });
    const remove = element("button", { textContent: "×", ariaLabel: `Remove map ${k + 1}`, disabled: maps.length < 2 });
    remove.onclick = () => replace(maps.filter((other) => other !== map), shapesOf(rest));
    legend.append(remove);
    box.style.gridTemplateColumns = `repeat(${map.length + 1}, minmax(0, 1fr))`;
    box.append(legend, ...map.flatMap((row, i) => row.map((value, j) => element("input", {
      value: typeof value === "number" ? +value.toPrecision(6) : value,
      className: j === map.length ? "shift" : "",
      ariaLabel: `map ${k + 1}, row ${i + 1}, column ${j + 1}`,
      onchange: (event) => { row[j] = event.target.value.replace(",", "."); commit(); },
    }))));
    return box;
  }));
}

byId("add-map").onclick = () => replace([...maps, simplex(maps[0].length)[0].map((row) => row.with(-1, 0.25))], shapesOf(rest));
byId("new-maps-flat").onclick = () => replace(simplex(2));
byId("new-maps-solid").onclick = () => replace(simplex(3));
onChange((origin) => origin !== "maps" && load(design.fractal));
draw();
load(design.fractal);
