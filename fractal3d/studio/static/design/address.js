// The part of the address after #: JSON in base 64.

import { toBase64 } from "../common/api.js";
import { contentOf } from "./design.js";

/** @import { Address, Content, Filing } from "./types.js" */

/** Characters of JSON. Browsers slow down, and then fail, with much longer addresses. */
const LONGEST_CONTENT = 20_000;

/** @param {Content} content */
export const fitsInAddress = (content) => JSON.stringify(content).length <= LONGEST_CONTENT;

/** @param {Address} address */
export function addressText({ content, filing, isUnsaved }) {
  const fields = { ...content, ...filing, ...(isUnsaved ? { isUnsaved } : {}) };
  return toBase64(new TextEncoder().encode(JSON.stringify(fields)));
}

/**
 * @param {string} text
 * @returns {Address | null} null if it holds no design
 */
export function readAddress(text) {
  try {
    const bytes = Uint8Array.from(atob(decodeURIComponent(text)), (byte) => byte.charCodeAt(0));
    const fields = JSON.parse(new TextDecoder().decode(bytes));
    const content = contentOf(fields);
    /** @type {Filing | null} */
    const filing = fields.id ? { id: String(fields.id), revision: fields.revision ?? null } : null;
    return content || filing ? { content, filing, isUnsaved: fields.isUnsaved === true } : null;
  } catch {
    return null;
  }
}
