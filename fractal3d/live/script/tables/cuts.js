// A cut of a state: pieces of any orders, and parts, that make it up exactly once.

import { chain, column, diagonal, inverted, thickened } from "../math/affine.js";
import { length } from "../math/vectors.js";
import { TRUNK } from "../set/rule.js";

/** @import { Affine } from "../description.js" */
/** @import { Piece, Rule } from "../set/rule.js" */
/** @import { Steps } from "./steps.js" */

/**
 * @typedef {object} Item
 * @property {Affine} map from its cube to the state's box
 * @property {Affine} thickMap the same, but never singular
 * @property {number} size as a share of the state's
 * @property {number} address of its step
 * @property {Piece | null} piece
 * @property {number} body of a part, which has no piece
 */

/** Pieces of a limit set are split down to this share of the state's size. */
const SMALL = 1 / 16;
/** Each round splits the pieces that are at least this share of the largest. */
const SPLIT_TOGETHER = 0.7;
const MOST_ROUNDS = 150;
/** Of its length: the least half thickness of a piece that a singular map squashes, and of a part. */
const THINNEST_PIECE = 1 / 80;
const THINNEST_PART = 1e-4;
/** A piece that is smaller than this share of its state is a point. */
const LEAST_SIZE = 1e-4;
/** A part's content, until its body is stored. */
const SOME_BODY = -1;

/**
 * @param {Steps} steps
 * @param {{ state: number, remaining: number }} kind
 * @param {number} mostItems unless the state has more children than that
 * @returns {Item[]}
 */
export function cutOf(steps, { state, remaining }, mostItems) {
  const { rule, records } = steps;
  const stateFromBox = rule.table.stateFromBox[state];
  const halfSides = [0, 1, 2].map((axis) => length(column(stateFromBox, axis)));
  const whole = rule.sizeOf(stateFromBox);
  // The frame has the box's axes and the state's proportions, and the state's size as its unit.
  const frameFromBox = diagonal(halfSides.map((half) => half / whole));
  const boxFromFrame = inverted(frameFromBox, rule.space);
  const frameFromState = chain(frameFromBox, inverted(stateFromBox, rule.space));
  const root = { ...rule.root(state, remaining, frameFromState), colorSize: 1 };

  /** @type {(map: Affine, share: number) => Affine} */
  const thick = (map, share) =>
    chain(boxFromFrame, thickened(map, rule.space, share * Math.max(rule.sizeOf(map), LEAST_SIZE)));
  /** @type {Map<Piece | null, number>} */
  const addresses = new Map([[root, 0]]);
  /** @type {(piece: Piece) => number} */
  const addressOf = (piece) => {
    let address = addresses.get(piece);
    if (address === undefined) {
      const parent = addressOf(/** @type {Piece} */ (piece.parent));
      if (piece.remaining === TRUNK) return parent;
      address = records.add(steps.ofPiece(piece, thick(piece.map, THINNEST_PIECE), parent));
      addresses.set(piece, address);
    }
    return address;
  };

  /** @type {(piece: Piece) => Item[]} */
  const itemsOf = (piece) => {
    const address = addressOf(piece);
    const parts = rule.partsOf(piece);
    if (!parts) {
      const map = chain(boxFromFrame, piece.map);
      const thickMap = thick(piece.map, THINNEST_PIECE);
      return [{ map, thickMap, size: piece.size, address, piece, body: -1 }];
    }
    return parts.map((part) => {
      const inFrame = chain(thickened(piece.map, rule.space, THINNEST_PART * piece.size), part.map);
      const map = thick(inFrame, rule.table.hasShapes ? THINNEST_PART : THINNEST_PIECE);
      const size = rule.sizeOf(inFrame);
      const own = records.add(steps.ofContent(map, address, size, SOME_BODY));
      return { map, thickMap: map, size, address: own, piece: null, body: part.body };
    });
  };
  // A voxel keeps the first that falls into it, so large parts come first.
  const items = refined(rule, root, mostItems).flatMap(itemsOf);
  return items.toSorted((a, b) => Number(!b.piece) * b.size - Number(!a.piece) * a.size);
}

/**
 * At a stated order it goes on to the last pieces if it can, since those are traced exactly.
 * @param {Rule} rule
 * @param {Piece} root
 * @param {number} mostItems
 */
function refined(rule, root, mostItems) {
  /** @param {Piece} piece */
  const itemCount = (piece) => rule.partsOf(piece)?.length ?? 1;
  let pieces = root.remaining > 0 ? rule.contents(root) : [root];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const largest = pieces.reduce(
      (most, own) => (own.remaining > 0 ? Math.max(most, own.size) : most),
      0,
    );
    if (largest <= (root.remaining === Infinity ? SMALL * (1 + 1e-6) : 0)) break;
    /** @param {Piece} piece */
    const isLarge = (piece) => piece.remaining > 0 && piece.size >= SPLIT_TOGETHER * largest;
    const children = pieces.reduce(
      (sum, own) => sum + (isLarge(own) ? rule.childCount(own.state) : 1),
      0,
    );
    if (children > mostItems) break;
    const finer = pieces.flatMap((piece) => (isLarge(piece) ? rule.contents(piece) : [piece]));
    if (finer.reduce((sum, piece) => sum + itemCount(piece), 0) > mostItems) break;
    pieces = finer;
  }
  return pieces;
}
