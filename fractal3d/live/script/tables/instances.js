// The instances of one frame: the view's pieces, split until the tables have detail enough for them.
// The frame's origin is the camera, or a flat picture's center, and its unit the camera's distance.

import { boxesMeet, boxOf, gapsTo, grown, lowestIn, seenFrom, thickened } from "../math/affine.js";
import { Heap } from "../math/heap.js";
import { treeOf } from "../math/tree.js";
import { along, dot, length } from "../math/vectors.js";
import { NODE_TEXELS, threaded } from "./bvh.js";
import { STEP } from "./steps.js";

/** @import { Rig } from "../controls/rig.js" */
/** @import { Vector } from "../description.js" */
/** @import { Box } from "../math/affine.js" */
/** @import { Piece } from "../set/rule.js" */
/** @import { Tree } from "../math/tree.js" */
/** @import { Tables } from "./tables.js" */

/** Past so many pieces, split ones included, the rest keep coarser detail. */
const MOST_PIECES = 8000;
export const FRAME_TEXELS = MOST_PIECES * (STEP.texels + 2 * NODE_TEXELS);

/** In distances to the target: nearer things get no finer. */
export const NEAREST_DETAIL = 0.05;
/** What lies outside the picture only casts shadows, and may be so many times coarser. */
const UNSEEN_COARSENESS = 8;
/** In pixels: half the width of a line, and of a piece that a singular map squashes. */
export const STROKE = 0.65;
const THINNEST = 1 / 80;

/**
 * @typedef {object} Frame
 * @property {Vector} origin in the rig's view
 * @property {number} pixel its size at the target
 * @property {number} horizon
 */

/**
 * Whether thin pieces are given a width in pixels. A section's are not: they would reach its plane.
 * @param {Rig} rig
 */
export const hasLines = ({ rule, description }) =>
  !description.section && (rule.space < 3 || rule.hasStems);

/**
 * Write them into the tables. Returns the address of their hierarchy, and how many they are.
 * @param {Tables} tables
 * @param {Rig} rig
 * @param {Frame} frame
 */
export function placeInstances(tables, rig, frame) {
  const { rule, steps, records, contents } = tables;
  const sight = new Sight(rig, frame);
  let next = tables.frameStart;
  /** @type {Map<Piece | null, number>} */
  const addresses = new Map([[null, 0]]);

  /** @type {(piece: Piece, content: number[]) => { box: Box, address: number }} */
  function write(piece, [content, more]) {
    const above = piece.parent;
    const parent = addresses.get(above) ?? write(/** @type {Piece} */ (above), [0, 0]).address;
    const pixel = sight.pixelAt(piece.box);
    const least = Math.min(STROKE * pixel, THINNEST * Math.max(piece.size, pixel));
    const map = rule.table.isLattice ? piece.map : thickened(piece.map, rule.space, least);
    const address = next;
    next += STEP.texels;
    addresses.set(piece, address);
    records.write(
      address,
      steps.ofPiece(piece, map, parent, content, [...rule.sidesOf(map), more]),
    );
    return { box: grown(boxOf(map), hasLines(rig) ? STROKE * pixel : 0), address };
  }

  const entries = expanded(
    tables,
    sight,
    rig.roots.map((root) => sight.inFrame(root)),
  ).map((piece) => write(piece, contents.contentOf(piece, piece.size / sight.pixelAt(piece.box))));
  if (!entries.length) return { root: 0, count: 0 };
  const tree = treeOf(entries, rule.space);
  /** @param {Tree} node */
  const isUpperNearer = ({ halves: [lower, upper], axis }) =>
    lower.bounds[3 + axis] + upper.bounds[axis] < 0;
  records.write(next, threaded(tree, next, isUpperNearer));
  return { root: next, count: entries.length };
}

/**
 * The piece that most lacks detail is split first.
 * @param {Tables} tables
 * @param {Sight} sight
 * @param {Piece[]} roots
 */
function expanded({ rule, contents }, sight, roots) {
  /** @type {Heap<Piece>} */
  const heap = new Heap();
  /** @type {Piece[]} */
  const kept = [];
  let count = 0;
  /** @param {Piece[]} pieces */
  const add = (pieces) => {
    count += pieces.length;
    for (const piece of pieces) {
      const pixel = sight.pixelAt(piece.box) * (sight.shows(piece.box) ? 1 : UNSEEN_COARSENESS);
      const room = piece.remaining > 0 ? (contents.reachOf(piece) * pixel) / piece.size : Infinity;
      if (room < 1) heap.push(room, piece);
      else kept.push(piece);
    }
  };
  add(roots.filter((root) => sight.holds(root.box)));
  while (heap.size) {
    const { entry: piece } = heap.pop();
    const children =
      count < MOST_PIECES && rule.contents(piece).filter(({ box }) => sight.holds(box));
    if (children && count + children.length <= MOST_PIECES) {
      add(children);
    } else {
      count = MOST_PIECES;
      kept.push(piece);
    }
  }
  return kept;
}

/** What a frame's camera can see. */
class Sight {
  /**
   * @param {Rig} rig
   * @param {Frame} frame
   */
  constructor(rig, { origin, pixel, horizon }) {
    const { lens, cutInView: cut } = rig;
    this.isFlat = rig.isFlat;
    this.origin = origin;
    this.unit = lens.distance;
    this.pixel = pixel;
    this.horizon = horizon;
    this.cut = cut && {
      normal: cut.normal,
      offset: (cut.offset - dot(cut.normal, origin)) / this.unit,
    };
    const across = lens.slope * lens.aspect;
    const upward = rig.description.shownSpace > 1 ? lens.slope : 0;
    this.picture = grown({ center: [0, 0, 0], half: [across, upward, 0] }, 2 * pixel);
    /** The outward normals of the frustum. */
    this.sides = [-1, 1].flatMap((sign) => [
      along([sign, 0, -across], lens.axes),
      along([0, sign, -lens.slope], lens.axes),
    ]);
  }

  /**
   * @param {Piece} root
   * @returns {Piece}
   */
  inFrame(root) {
    const map = seenFrom(root.map, this.origin, this.unit);
    const colorSize = root.colorSize / this.unit;
    return { ...root, map, box: boxOf(map), size: root.size / this.unit, colorSize };
  }

  /** @param {Box} box */
  pixelAt(box) {
    if (this.isFlat) return this.pixel;
    return this.pixel * Math.max(length(gapsTo(box, [0, 0, 0])), NEAREST_DETAIL);
  }

  /**
   * Whether any ray may reach it.
   * @param {Box} box
   */
  holds(box) {
    if (this.isFlat) return boxesMeet(box, this.picture);
    if (this.cut && lowestIn(box, this.cut.normal) > this.cut.offset) return false;
    return length(gapsTo(box, [0, 0, 0])) < this.horizon;
  }

  /**
   * Whether it reaches into the picture.
   * @param {Box} box
   */
  shows(box) {
    return this.isFlat || this.sides.every((normal) => lowestIn(box, normal) <= 0);
  }
}
