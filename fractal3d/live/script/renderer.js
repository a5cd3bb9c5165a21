// Draws what an explorer sees: quick pictures while it moves, at a resolution that keeps up, and
// then ever more samples while it rests.

import { Device } from "./drawing/device.js";
import { Picture } from "./drawing/picture.js";
import { clamped } from "./math/vectors.js";

/** @import { Explorer } from "./explorer.js" */

/**
 * @typedef {object} Status
 * @property {"moving" | "refining" | "done" | "lost" | "failed"} state
 * @property {number} progress of the refinement, from 0 to 1
 * @property {number} samples that the canvas shows; 0 is a quick picture
 * @property {number} milliseconds that the last quick picture took
 * @property {number} instances
 * @property {string} [problem] why it failed
 */

const FRAME_MILLISECONDS = 40;
/** Work at rest is cut into strips of about this time, so that a move is answered at once. */
const STRIP_MILLISECONDS = 60;
/** From one quick picture to the next, the number of pixels changes by a factor between these. */
const LEAST_HASTE = 0.2;
const MOST_HASTE = 1.3;
const FIRST_PIXELS = 40_000;
const FEWEST_PIXELS = 12_000;
const MOST_PIXELS = 2560 * 1600;
/** Resolutions lie this factor apart, so that targets are seldom made anew. */
const SCALE_STEP = 2 ** (1 / 4);
/** A sample with bounces takes about so many times as long as a quick one. */
const COST_OF_A_SAMPLE = 3;
const SAMPLES = { flat: 24, solid: 96, software: 12 };

/**
 * Whether the picture is shown when it has so many samples. A flat one's first would lack thin lines.
 * @type {(samples: number, isFlat: boolean) => boolean}
 */
const isShown = (samples, isFlat) => samples % 4 === 0 || (!isFlat && samples < 4);

/** The event "status" tells that `status` has changed. */
export class Renderer extends EventTarget {
  /** @type {Status} */
  status = { state: "moving", progress: 0, samples: 0, milliseconds: 0, instances: 0 };
  #picture;
  #movingPixels = FIRST_PIXELS;
  /** Counts changes, so that work on an older picture can tell that it is in vain. */
  #version = 0;
  #quickVersion = -1;
  #refinedVersion = -1;
  #isRunning = false;
  #stop = new AbortController();

  /**
   * Null where the browser has no WebGL2 that draws in floats.
   * @param {HTMLCanvasElement} canvas
   * @param {Explorer} explorer
   */
  static create(canvas, explorer) {
    const gl = canvas.getContext("webgl2", {
      alpha: false,
      antialias: false,
      depth: false,
      preserveDrawingBuffer: true,
      powerPreference: "high-performance",
    });
    const device = gl && new Device(gl);
    return device?.drawsFloats ? new Renderer(canvas, explorer, device) : null;
  }

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Explorer} explorer
   * @param {Device} device
   */
  constructor(canvas, explorer, device) {
    super();
    this.canvas = canvas;
    this.explorer = explorer;
    this.#picture = new Picture(device);
    this.isSoftware = device.isSoftware;
    const { signal } = this.#stop;
    explorer.addEventListener("move", () => this.#redraw(), { signal });
    explorer.addEventListener("rest", () => this.#run(), { signal });
    const lose = (/** @type {Event} */ event) => {
      event.preventDefault();
      this.#version += 1;
      this.#report({ state: "lost" });
    };
    const restore = () => {
      // A frame that took too long may be what lost it.
      this.#movingPixels = FEWEST_PIXELS;
      this.#picture = new Picture(new Device(device.gl));
      this.#redraw();
    };
    canvas.addEventListener("webglcontextlost", lose, { signal });
    canvas.addEventListener("webglcontextrestored", restore, { signal });
    this.#redraw();
  }

  /** For a pixel of the last picture. Null where the browser cannot tell. */
  get steps() {
    return this.#picture.steps;
  }

  dispose() {
    this.#stop.abort();
    this.#version += 1;
  }

  #redraw() {
    this.#version += 1;
    if (!this.#isLost) this.#report({ state: "moving", progress: 0 });
    this.#run();
  }

  get #isLost() {
    return this.#picture.device.gl.isContextLost();
  }

  async #run() {
    if (this.#isRunning) return;
    this.#isRunning = true;
    try {
      // Whatever else changes in this moment belongs to the same picture.
      await Promise.resolve();
      while (this.explorer.rig && !this.#stop.signal.aborted && !this.#isLost) {
        if (this.#quickVersion !== this.#version) await this.#drawQuickly();
        else if (this.explorer.isMoving || this.#refinedVersion === this.#version) break;
        else await this.#refine();
      }
    } catch (error) {
      if (!this.#isLost) this.#report({ state: "failed", problem: String(error) });
    }
    this.#isRunning = false;
  }

  /**
   * Begin a picture of at most so many pixels. Returns whether those are all that the screen has.
   * @param {number} pixels
   */
  #begin(pixels) {
    const { clientWidth, clientHeight } = this.explorer.element;
    const area = Math.max(clientWidth * clientHeight, 1);
    const full = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / area));
    const steps = Math.max(
      Math.ceil(Math.log(full / Math.sqrt(pixels / area)) / Math.log(SCALE_STEP)),
      0,
    );
    /** @param {number} side */
    const count = (side) => Math.max(Math.round((side * full) / SCALE_STEP ** steps), 1);
    const rig = /** @type {NonNullable<Explorer["rig"]>} */ (this.explorer.rig);
    this.#picture.begin(rig, count(clientWidth), count(clientHeight));
    return !steps;
  }

  async #drawQuickly() {
    const picture = this.#picture;
    this.#quickVersion = this.#version;
    const isFull = this.#begin(this.#movingPixels);
    const start = performance.now();
    picture.sample(0);
    picture.develop(0);
    await picture.device.finish();
    if (this.#isLost) return;
    const milliseconds = performance.now() - start;
    const haste = clamped(FRAME_MILLISECONDS / milliseconds, LEAST_HASTE, isFull ? 1 : MOST_HASTE);
    this.#movingPixels = Math.max(this.#movingPixels * haste, FEWEST_PIXELS);
    this.#report({ milliseconds, samples: 0, instances: picture.instances });
  }

  async #refine() {
    const picture = this.#picture;
    const version = this.#version;
    const solidSamples = this.isSoftware ? SAMPLES.software : SAMPLES.solid;
    const last = this.explorer.isFlat ? SAMPLES.flat : solidSamples;
    const before = picture.width;
    this.#begin(Infinity);
    this.#report({ state: "refining" });
    const { width, height } = picture;
    let stripRows = this.#movingPixels / COST_OF_A_SAMPLE / width;
    for (let number = before === width ? 1 : 0; number <= last; number++) {
      for (let row = 0; row < height; ) {
        const rows = Math.min(Math.ceil(stripRows), height - row);
        const start = performance.now();
        picture.sample(number, [row, rows]);
        row += rows;
        await picture.device.finish();
        if (version !== this.#version) return;
        const affordable = (rows * STRIP_MILLISECONDS) / (performance.now() - start);
        // Rows of empty sky say little about those that follow.
        stripRows = Math.min(
          affordable,
          1.5 * stripRows,
          (COST_OF_A_SAMPLE * this.#movingPixels) / width,
        );
        this.#report({ progress: (number + row / height) / (last + 1) });
      }
      if (!isShown(number, this.explorer.isFlat)) continue;
      picture.develop(number);
      await picture.device.finish();
      if (version !== this.#version) return;
      this.#report({ samples: number, instances: picture.instances });
    }
    this.#refinedVersion = version;
    this.#report({ state: "done" });
  }

  /** @param {Partial<Status>} changes */
  #report(changes) {
    this.status = { ...this.status, ...changes };
    this.dispatchEvent(new Event("status"));
  }
}
