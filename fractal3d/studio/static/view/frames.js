// Pictures from the server for what an explorer sees: coarse ones while it moves, and finer at rest.

import { clamped } from "../../../live/script/math/vectors.js";
import { askForImage } from "../common/api.js";
import { Latest } from "../common/latest.js";
import { reasonFor } from "../common/messages.js";
import settings from "../settings.js";

/** @import { Viewport } from "./viewport.js" */

/** @typedef {{ state: string, progress: number, problem?: string }} Status */

const FRAME_MILLISECONDS = 50;
const FIRST_PIXELS = 120_000;
const FEWEST_PIXELS = 40_000;
const LONGEST_SIDE = 4096;
/** The most by which the count of pixels falls and rises from one frame to the next. */
const HASTE = { least: 0.6, most: 1.25 };

/**
 * @param {Viewport} viewport
 * @param {number} pixels
 * @param {"draft" | "good"} quality
 * @param {AbortSignal} [signal]
 */
export function fetchFrame({ explorer, shown, place }, pixels, quality, signal) {
  const { clientWidth, clientHeight } = explorer.element;
  const scale = Math.sqrt(pixels / (clientWidth * clientHeight || 1));
  /** @param {number} side */
  const count = (side) => clamped(Math.floor(side * scale), 2, LONGEST_SIDE);
  const { word, target, distance, azimuth, elevation } = place;
  const request = {
    fractal: shown?.fractal,
    order: shown?.order,
    look: shown?.look,
    cut: shown?.cut,
    azimuth,
    elevation,
    stand: { word, target, distance },
    width: count(clientWidth),
    height: count(clientHeight),
    quality,
  };
  return askForImage("frame", request, signal);
}

/** It has a Renderer's `status`, its event "status" and its `dispose`. */
export class ServerFrames extends EventTarget {
  /** @type {Status} */
  status = { state: "moving", progress: 0 };
  #canvas;
  #viewport;
  #movingPixels = FIRST_PIXELS;
  #isStale = true;
  #drafting = new Latest((signal) => this.#attempt(() => this.#draft(signal)));
  #refining = new Latest((signal) => this.#attempt(() => this.#refine(signal)));
  #stop = new AbortController();

  /** @param {HTMLCanvasElement} canvas @param {Viewport} viewport */
  constructor(canvas, viewport) {
    super();
    this.#canvas = canvas;
    this.#viewport = viewport;
    const { signal } = this.#stop;
    viewport.explorer.addEventListener("move", () => this.redraw(), { signal });
    viewport.explorer.addEventListener("rest", () => this.#refineAtRest(), { signal });
    this.redraw();
  }

  redraw() {
    this.#isStale = true;
    this.#refining.stop();
    this.#report({ state: "moving", progress: 0 });
    // Whatever else changes in this moment belongs to the same picture.
    queueMicrotask(() => this.#isStale && this.#viewport.shown && this.#drafting.request());
  }

  dispose() {
    this.#stop.abort();
    this.#drafting.stop();
    this.#refining.stop();
  }

  get #screenPixels() {
    const { clientWidth, clientHeight } = this.#viewport.explorer.element;
    return Math.min(clientWidth * clientHeight * devicePixelRatio ** 2, settings.mostPixels);
  }

  /** @param {AbortSignal} signal */
  async #draft(signal) {
    if (!this.#isStale) return;
    this.#isStale = false;
    const start = performance.now();
    await this.#draw(Math.min(this.#movingPixels, this.#screenPixels), "draft", signal);
    const haste = clamped(
      FRAME_MILLISECONDS / (performance.now() - start),
      HASTE.least,
      HASTE.most,
    );
    this.#movingPixels = clamped(this.#movingPixels * haste, FEWEST_PIXELS, this.#screenPixels);
    if (this.#isStale) return;
    this.#report({ state: "refining", progress: 0 });
    this.#refineAtRest();
  }

  #refineAtRest() {
    const isReady = this.status.state === "refining" && !this.#viewport.explorer.isMoving;
    if (isReady) this.#refining.restart();
  }

  /** @param {AbortSignal} signal */
  async #refine(signal) {
    const pixels = this.#screenPixels;
    if (this.#movingPixels < pixels / 2) await this.#draw(pixels, "draft", signal);
    await this.#draw(pixels, "good", signal);
    this.#report({ state: "done", progress: 1 });
  }

  /** @type {(pixels: number, quality: "draft" | "good", signal: AbortSignal) => Promise<void>} */
  async #draw(pixels, quality, signal) {
    const blob = await fetchFrame(this.#viewport, pixels, quality, signal);
    const image = await createImageBitmap(blob);
    signal.throwIfAborted();
    this.#canvas.width = image.width;
    this.#canvas.height = image.height;
    this.#canvas.getContext("2d")?.drawImage(image, 0, 0);
    image.close();
  }

  /** @param {() => Promise<void>} work */
  async #attempt(work) {
    try {
      await work();
    } catch (error) {
      const isCalledOff = error instanceof Error && error.name === "AbortError";
      if (isCalledOff || this.#isStale) return;
      this.#report({ state: "failed", progress: 0, problem: reasonFor(error) ?? "" });
    }
  }

  /** @param {Status} status */
  #report(status) {
    this.status = status;
    this.dispatchEvent(new Event("status"));
  }
}
