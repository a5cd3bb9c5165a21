// The order, the look, the zoom and the tour.

import { byId, find, press } from "../common/dom.js";
import { listOf } from "../common/lists.js";
import { say } from "../common/messages.js";
import { HOME } from "../design/design.js";
import { store } from "../design/store.js";
import settings from "../settings.js";

/** @import { Viewport } from "./viewport.js" */

const LISTED_ORDERS = 13;
/** The logarithm of a button's zoom. */
const ZOOM_STEP = 0.8;
/** Logarithms to the base 10. */
const LEAST_SHOWN_ZOOM = 0.05;
const HIGHEST_PLAIN_ZOOM = 4;

/** @param {number} logarithm */
function zoomText(logarithm) {
  if (logarithm < LEAST_SHOWN_ZOOM) return "×1";
  if (logarithm < HIGHEST_PLAIN_ZOOM) return `×${Number((10 ** logarithm).toPrecision(2))}`;
  return `×1e${Math.round(logarithm)}`;
}

/** One menu is open at most, until a click elsewhere or Escape. */
function mountMenus() {
  const menus = [...byId("toolbar").querySelectorAll("details")];
  /** @param {EventTarget | null} target */
  const closeAllBut = (target) => {
    for (const menu of menus) menu.open &&= target instanceof Node && menu.contains(target);
  };
  addEventListener("pointerdown", ({ target }) => closeAllBut(target));
  addEventListener("keydown", ({ key }) => key === "Escape" && closeAllBut(null));
}

/** @param {Viewport} viewport */
export function mountToolbar({ explorer }) {
  const orders = find("order", HTMLSelectElement);
  const looks = find("look", HTMLSelectElement);

  function drawChoices() {
    const { order, look } = store.design;
    const text = String(order ?? "");
    if (![...orders.options].some((option) => option.value === text)) orders.add(new Option(text));
    orders.value = text;
    looks.value = look ?? "";
  }

  function drawZoom() {
    byId("zoom").textContent = zoomText(explorer.magnification);
    press(byId("tour"), explorer.isTouring);
  }

  orders.append(...listOf(LISTED_ORDERS, (order) => new Option(String(order))));
  looks.append(...settings.looks.map((name) => new Option(name)));
  orders.onchange = () => store.change({ order: orders.value ? Number(orders.value) : null });
  looks.onchange = () => store.change({ look: looks.value || null });
  byId("home").onclick = () => {
    if (store.design.stand || store.design.azimuth !== null) store.change(HOME);
    else if (explorer.rig) explorer.home();
  };
  byId("zoom-in").onclick = () => explorer.zoomBy(ZOOM_STEP);
  byId("zoom-out").onclick = () => explorer.zoomBy(-ZOOM_STEP);
  byId("tour").onclick = () => explorer.rig && explorer.setTouring(!explorer.isTouring);
  explorer.addEventListener("move", drawZoom);
  explorer.addEventListener("end", () => {
    const isAtFinest = explorer.order !== null && explorer.magnification > 0;
    if (isAtFinest) say("This order has no finer detail. The limit set zooms without end.");
  });
  store.subscribe(drawChoices);
  drawChoices();
  mountMenus();
}
