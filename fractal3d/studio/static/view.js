// The live view: coarse frames while the user moves, one fine frame at rest.
// The page owns the angles; the server owns the standpoint, and is sent the moves to apply to it.

import { ask } from "./api.js";
import { byId, design, onChange, remember, report } from "./state.js";

const canvas = byId("view"), context = canvas.getContext("2d");
const FRAME_MS = 40, MOST_PIXELS = 2560 * 1600;
let coarsePixels = 200_000, zoom = [0, 0, 0], pan = [0, 0], flat = false;
let stale = false, busy = false, version = 0, refining, resting;

export const aspect = () => canvas.clientWidth / canvas.clientHeight;

async function show(pixels, quality, moves, signal) {
  const asked = version, height = Math.max(2, Math.floor(Math.sqrt(pixels / aspect())));
  const request = { ...design, width: Math.max(2, Math.floor(height * aspect())), height, quality, ...moves };
  const response = await ask("frame", request, signal);
  const view = JSON.parse(response.headers.get("X-View")), image = await createImageBitmap(await response.blob());
  if (signal?.aborted) return;
  if (asked === version) {
    if (moves.zoom?.[2] || moves.pan?.some(Boolean) || design.stand) design.stand = view.stand;
    remember();
  }
  flat = view.flat;
  Object.assign(canvas, { width: image.width, height: image.height });
  context.drawImage(image, 0, 0);
  Object.assign(canvas.dataset, { quality, levels: view.stand.word.length, frames: +(canvas.dataset.frames ?? 0) + 1 });
  byId("zoom").value = view.zoom < 0.05 ? "" : view.zoom < 4 ? `×${(10 ** view.zoom).toPrecision(4) * 1}` : `×10^${view.zoom.toFixed(1)}`;
  byId("hint").textContent = `${flat ? "Drag to move" : "Drag to turn, shift-drag to pan"}, scroll to zoom${design.order === null ? " without end" : ""}`;
}

const screenPixels = () => Math.min(MOST_PIXELS, canvas.clientWidth * canvas.clientHeight * devicePixelRatio ** 2);

async function redraw() {
  stale = true;
  canvas.dataset.quality = "stale";
  clearTimeout(resting);
  refining?.abort();
  if (busy) return;
  busy = true;
  try {
    while (stale) {
      const moves = { zoom, pan }, began = performance.now();
      [stale, zoom, pan] = [false, [0, 0, 0], [0, 0]];
      await show(Math.min(coarsePixels, screenPixels()), "draft", moves);
      const haste = Math.min(1.25, Math.max(0.7, FRAME_MS / (performance.now() - began)));
      coarsePixels = Math.min(screenPixels(), Math.max(50_000, coarsePixels * haste));
    }
    resting = setTimeout(() => {
      refining = new AbortController();
      show(screenPixels(), "good", {}, refining.signal).catch(report);
    }, 160);
  } catch (error) {
    if (stale) setTimeout(redraw);
    else report(error);
  }
  busy = false;
}

function drag(right, down, panning) {
  if (flat || panning) {
    pan = [pan[0] - right, pan[1] + down];
  } else {
    design.azimuth = (design.azimuth - 200 * right) % 360;
    design.elevation = Math.max(-89, Math.min(89, design.elevation + 200 * down));
  }
  redraw();
}

function closer(x, y, amount) {
  zoom = [x, y, Math.max(-20, Math.min(20, zoom[2] + amount))];
  redraw();
}

canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
canvas.onpointermove = (event) => {
  if (event.buttons) drag(event.movementX / canvas.clientHeight, event.movementY / canvas.clientHeight, event.shiftKey);
};
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const { clientWidth: width, clientHeight: height } = canvas;
  closer((event.offsetX - width / 2) / height, 0.5 - event.offsetY / height, (-event.deltaY * (event.deltaMode ? 30 : 1)) / 400);
}, { passive: false });
canvas.onkeydown = (event) => {
  const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  const amount = { "+": 0.3, "=": 0.3, "-": -0.3 }[event.key];
  if (event.ctrlKey || event.metaKey || !(arrow || amount)) return;
  event.preventDefault();
  if (arrow) drag(arrow[0] / 25, arrow[1] / 25, event.shiftKey);
  else closer(0, 0, amount);
};

onChange(() => { version++; redraw(); });
new ResizeObserver(redraw).observe(canvas);
