// Mouse, touch and keys, as drags and zooms. Lengths are in heights of the element, with y upward.

/** @import { Pointer } from "./aiming.js" */

/**
 * @typedef {object} Gestures
 * @property {(x: number, y: number, isPanning: boolean) => void} drag
 * @property {(logarithm: number, pointer: Pointer, isEased: boolean) => void} zoom
 * @property {() => void} home
 */

/** Pixels of the wheel for a zoom by e. A pinch on a touch pad sends fewer. */
const WHEEL_PIXELS = 400;
const PINCH_PIXELS = 100;
const PIXELS_OF_WHEEL_UNITS = [1, 30, 600];
const KEY_DRAG = 1 / 25;
const KEY_ZOOM = 0.4;
const DOUBLE_CLICK_ZOOM = 1.1;

/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** @type {Record<string, number | undefined>} */
const ZOOM_KEYS = { "+": 1, "=": 1, PageUp: 1, "-": -1, _: -1, PageDown: -1 };

/**
 * @param {HTMLElement} element
 * @param {Gestures} gestures
 */
export function listen(element, gestures) {
  /** @type {Map<number, Pointer>} */
  const touches = new Map();

  /** @param {MouseEvent} event */
  function pointerOf({ clientX, clientY }) {
    const { left, top, width, height } = element.getBoundingClientRect();
    return { x: (clientX - left - width / 2) / height, y: 0.5 - (clientY - top) / height };
  }

  element.style.touchAction = "none";
  element.addEventListener("pointerdown", (event) => {
    if (event.defaultPrevented) return;
    element.setPointerCapture(event.pointerId);
    touches.set(event.pointerId, pointerOf(event));
  });
  element.addEventListener("lostpointercapture", (event) => touches.delete(event.pointerId));
  element.addEventListener("pointermove", (event) => {
    const from = touches.get(event.pointerId);
    if (!from) return;
    const to = pointerOf(event);
    touches.set(event.pointerId, to);
    const other = [...touches.values()].find((touch) => touch !== to);
    if (!other) {
      gestures.drag(to.x - from.x, to.y - from.y, event.shiftKey || event.buttons > 1);
      return;
    }
    /** @param {Pointer} touch */
    const span = (touch) => Math.max(Math.hypot(touch.x - other.x, touch.y - other.y), 0.01);
    const middle = { x: (to.x + other.x) / 2, y: (to.y + other.y) / 2 };
    gestures.drag((to.x - from.x) / 2, (to.y - from.y) / 2, true);
    gestures.zoom(Math.log(span(to) / span(from)), middle, false);
  });
  element.addEventListener("contextmenu", (event) => event.preventDefault());
  element.addEventListener("dblclick", (event) => {
    gestures.zoom(event.shiftKey ? -DOUBLE_CLICK_ZOOM : DOUBLE_CLICK_ZOOM, pointerOf(event), true);
  });
  element.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * PIXELS_OF_WHEEL_UNITS[event.deltaMode];
      gestures.zoom(
        -pixels / (event.ctrlKey ? PINCH_PIXELS : WHEEL_PIXELS),
        pointerOf(event),
        true,
      );
    },
    { passive: false },
  );
  element.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target !== element) return;
    const arrow = ARROWS[event.key];
    const zoom = ZOOM_KEYS[event.key];
    if (arrow) gestures.drag(KEY_DRAG * arrow[0], KEY_DRAG * arrow[1], event.shiftKey);
    else if (zoom) gestures.zoom(KEY_ZOOM * zoom, { x: 0, y: 0 }, true);
    else if (event.key === "Home" || event.key === "0") gestures.home();
    else return;
    event.preventDefault();
  });
}
