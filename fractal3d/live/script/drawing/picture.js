// One picture, as the mean of the samples that have been taken of it.

import {
  BLOOM_ROWS,
  BRIGHT_PARTS,
  COMPOSITING,
  DEVELOPING,
  METER_LEVEL,
  METERING,
  RESOLVING,
} from "../shaders/developing.js";
import { PROBE_LEVEL } from "../shaders/light.js";
import { tracingShader } from "../shaders/tracing.js";
import { hasLines, placeInstances } from "../tables/instances.js";
import { PoolIsFull } from "../tables/pool.js";
import { Tables } from "../tables/tables.js";
import { shotOf } from "./shot.js";

/** @import { Rig } from "../controls/rig.js" */
/** @import { Description } from "../description.js" */
/** @import { Device, Target, Uniforms } from "./device.js" */

/** In pixels, the mean size of the largest voxels, at which pictures cover as much as traced ones.
 * Each sample takes another size, so that a piece changes its level without a pop. */
const DETAIL = { solidLattice: 1.7, solid: 0.8, flatLattice: 1.4, flat: 1 };
/** A surface with a smaller alpha shows its surroundings, and paths go on for one more leg. */
const MIRRORING_ALPHA = 0.0625;
const QUICK_COARSENESS = 1.5;
const MOST_THRIFT = 4;
/** The R2 sequence, and the golden ratio's. */
const JITTER_STEPS = [0.7548776662466927, 0.5698402909980532];
const DITHER_STEP = 0.6180339887498949;

export class Picture {
  /** @type {Description | null} */
  #description = null;
  /** @type {Tables | null} */
  #tables = null;
  #shader = "";
  /** @type {Uniforms} */
  #uniforms = {};
  /** @type {Record<string, Target>} */
  #targets = {};
  instances = 0;
  width = 0;
  height = 0;

  /** @param {Device} device */
  constructor(device) {
    this.device = device;
  }

  /**
   * Begin a picture of what the rig sees.
   * @param {Rig} rig
   * @param {number} width
   * @param {number} height
   */
  begin(rig, width, height) {
    const { device } = this;
    if (rig.description !== this.#description) {
      this.#description = rig.description;
      this.#tables = null;
      this.#shader = tracingShader(rig.description, hasLines(rig));
    }
    this.width = width;
    this.height = height;
    const { frame, uniforms, hasLampAhead } = shotOf(rig, height);
    const { tables, root, count } = this.#placed(rig, frame);
    const probe = this.#target("probe", 2 ** PROBE_LEVEL, 2 ** PROBE_LEVEL, {
      levels: PROBE_LEVEL + 1,
    });
    this.instances = count;
    this.#uniforms = {
      ...tables.uniforms,
      ...uniforms,
      instances: root,
      records: device.mirror("records", tables.records),
      voxels: device.mirror("voxels", tables.voxels),
      probe: probe.textures[0],
    };
    if (!hasLampAhead) return;
    device.draw(this.#shader, probe, { ...this.#sampleUniforms(0), isProbe: true });
    device.average(probe);
  }

  /**
   * Take a sample in some rows. Sample 0 is a quick picture, and sample 1 replaces it.
   * @param {number} number
   * @param {number[]} [rows] the first, and how many
   */
  sample(number, rows) {
    const share = 1 / Math.max(number, 1);
    this.device.draw(this.#shader, this.#samples, this.#sampleUniforms(number), { rows, share });
  }

  /**
   * Show the samples on the canvas, which takes their size.
   * @param {number} samples the number of the last
   */
  develop(samples) {
    const { device, width, height } = this;
    const { canvas } = device.gl;
    const [direct, guessed, bounced, notes] = this.#samples.textures;
    const light = this.#target("light", width, height);
    const meter = this.#meter;
    const uniforms = { ...this.#uniforms, samples, direct, guessed, bounced, notes };
    Object.assign(uniforms, { light: light.textures[0], meter: meter.textures[0] });
    const solid = this.#description?.staging.solid;
    if (solid) device.draw(RESOLVING, light, uniforms);
    device.draw(METERING, meter, uniforms);
    device.average(meter);
    if (solid?.bloom) {
      const columns = Math.max(Math.round((BLOOM_ROWS * width) / height / 32), 1) * 32;
      const bright = this.#target("bright", columns, BLOOM_ROWS, { levels: Math.log2(BLOOM_ROWS) });
      device.draw(BRIGHT_PARTS, bright, uniforms);
      device.average(bright);
      Object.assign(uniforms, { bright: bright.textures[0] });
    }
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    device.draw(
      solid ? DEVELOPING : COMPOSITING,
      { width, height, textures: [], buffer: null },
      uniforms,
    );
  }

  /** The mean number of steps through hierarchies and fields, for all rays of a pixel's sample. */
  get steps() {
    return this.device.read(this.#meter, METER_LEVEL)?.[2] ?? null;
  }

  get #samples() {
    return this.#target("samples", this.width, this.height, { count: 4 });
  }

  get #meter() {
    return this.#target("meter", 2 ** METER_LEVEL, 2 ** METER_LEVEL, { levels: METER_LEVEL + 1 });
  }

  /**
   * @param {string} name
   * @param {number} width
   * @param {number} height
   * @param {{ count?: number, levels?: number }} [options]
   */
  #target(name, width, height, options) {
    const known = this.#targets[name];
    if (known?.width === width && known.height === height) return known;
    if (known) this.device.free(known);
    this.#targets[name] = this.device.target(width, height, options);
    return this.#targets[name];
  }

  /**
   * Tables that fill up are made anew, first without what this frame does not need, and then coarser.
   * @param {Rig} rig
   * @param {import("../tables/instances.js").Frame} frame
   */
  #placed(rig, frame) {
    for (let thrift = this.#tables?.thrift ?? 0; ; ) {
      const isNew = !this.#tables;
      try {
        this.#tables ??= new Tables(rig.rule, rig.description.staging, thrift);
        return { tables: this.#tables, ...placeInstances(this.#tables, rig, frame) };
      } catch (error) {
        this.#tables = null;
        if (!(error instanceof PoolIsFull) || thrift === MOST_THRIFT) throw error;
        if (isNew) thrift += 1;
      }
    }
  }

  /** @param {number} number */
  #sampleUniforms(number) {
    const { rule, staging } = /** @type {Description} */ (this.#description);
    const { solid } = staging;
    /** @param {number} step */
    const drawn = (step) => (0.5 + Math.max(number - 1, 0) * step) % 1;
    const dither = drawn(DITHER_STEP);
    const details = rule.isLattice
      ? [DETAIL.flatLattice, DETAIL.solidLattice]
      : [DETAIL.flat, DETAIL.solid];
    const isMirroring = solid?.materials.some(
      (own) => own.metallic || own.emission || (own.grazing && own.alpha < MIRRORING_ALPHA),
    );
    // One sample would miss the thin lines of a sparse lattice, and fine holes would shimmer.
    const quick = solid ? QUICK_COARSENESS : Math.sqrt(Number(this.#uniforms.boldness));
    const coarsening = number ? 1 : quick;
    return {
      ...this.#uniforms,
      isProbe: false,
      sampleNumber: number,
      jitter: JITTER_STEPS.map((step) => drawn(step) - 0.5),
      detail: details[solid ? 1 : 0] * coarsening * 2 ** (dither - 0.5),
      levelDither: dither,
      pieceSize: (solid?.levelRatio ?? 1) ** -dither,
      scatterings: number && (isMirroring ? 2 : 1),
    };
  }
}
