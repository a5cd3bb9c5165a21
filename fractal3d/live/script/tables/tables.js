// All that the shaders read about one description.

import { FRAME_TEXELS } from "./instances.js";
import { KindTables } from "./kinds.js";
import { LatticeTables } from "./lattices.js";
import { Pool } from "./pool.js";
import { Steps } from "./steps.js";

/** @import { Backdrop, Staging, Vector } from "../description.js" */
/** @import { Piece, Rule } from "../set/rule.js" */
/** @import { Records } from "./pool.js" */

/**
 * @typedef {object} Contents
 * @property {(piece: Piece) => number} reachOf
 * @property {(piece: Piece, pixels: number) => number[]} contentOf
 */

/** 64 MB each. A float holds every address exactly. */
const RECORD_ROWS = 1024;
const VOXEL_ROWS = 4096;

/** Texels of a material: (color, whether it has one), (alpha, metallic, emission, coat), (grazing). */
export const MATERIAL_TEXELS = 3;

export class Tables {
  /**
   * @param {Rule} rule
   * @param {Staging} staging
   * @param {number} thrift makes fields coarser, where the usual ones do not fit
   */
  constructor(rule, staging, thrift) {
    this.rule = rule;
    this.thrift = thrift;
    this.records = new Pool((length) => new Float32Array(length), 4, RECORD_ROWS);
    this.voxels = new Pool((length) => new Uint32Array(length), 1, VOXEL_ROWS);
    /** Each frame's instances are written here. */
    this.frameStart = this.records.reserve(FRAME_TEXELS);
    this.steps = new Steps(rule, this.records);
    const contents = rule.table.isLattice
      ? new LatticeTables(rule, this.records, this.voxels)
      : new KindTables(this.steps, this.voxels, thrift);
    /** @type {Contents} */
    this.contents = contents;
    /** The uniforms that say where things are. */
    this.uniforms = {
      ...(contents instanceof LatticeTables
        ? { edges: contents.edges, thinness: contents.thinness }
        : { finestLevel: contents.finest }),
      ...storeLook(this.records, staging),
    };
  }
}

/**
 * @param {Records} records
 * @param {Staging} staging
 */
function storeLook(records, { ramp, solid }) {
  /** @param {Vector[]} colors */
  const store = (colors) => records.add(colors.flatMap((color) => [...color, 0]));
  if (!solid) return { ramp: store(ramp), calmRamp: store(ramp), rampStops: ramp.length };
  /** @param {Backdrop} backdrop */
  const storeBackdrop = (backdrop) => [store(backdrop.ramp), +backdrop.isRadial];
  const { radiance, rows } = solid.sky;
  const materials = solid.materials.flatMap((own) => [
    ...(own.color ?? [0, 0, 0]),
    own.color ? 1 : 0,
    ...[own.alpha, own.metallic, own.emission, own.coat],
    ...[own.grazing, 0, 0, 0],
  ]);
  return {
    ramp: store(ramp),
    calmRamp: store(solid.calmRamp),
    rampStops: ramp.length,
    backdrop: storeBackdrop(solid.backdrop),
    closeupBackdrop: storeBackdrop(solid.closeupBackdrop),
    sky: store(
      Array.from({ length: 2 * rows * rows }, (_, at) => radiance.slice(3 * at, 3 * at + 3)),
    ),
    skyRows: rows,
    materials: records.add(materials),
    floorMaterial: solid.materials.length - 1,
    choices: store(solid.choices.flat().map((number) => [number, 0, 0])),
    choiceShape: [solid.choices.length, solid.choices[0].length],
  };
}
