// Asking the server for a file. It replies with lines of progress, a line with the file's name,
// and then the file.

import { askForStream } from "../common/api.js";
import { reasonFor } from "../common/messages.js";

/** @import { Made, Progress } from "./types.js" */

const NEWLINE = 10;

export const NO_ANSWER = "The studio's server does not answer. Is it running?";

/** @param {unknown} error a TypeError is a reply that broke off */
export const reasonOf = (error) =>
  (error instanceof TypeError ? null : reasonFor(error)) ?? NO_ANSWER;

/**
 * @param {string} route @param {object} request
 * @param {(progress: Progress) => void} onProgress @param {AbortSignal} signal
 * @returns {Promise<Made>}
 */
export async function runJob(route, request, onProgress, signal) {
  const reader = (await askForStream(route, request, signal))?.getReader();
  const nextChunk = async () => (await reader?.read())?.value;
  let pending = new Uint8Array();
  for (;;) {
    const end = pending.indexOf(NEWLINE);
    if (end < 0) {
      const chunk = await nextChunk();
      if (!chunk) throw new Error("the studio's server broke off its reply.");
      pending = joined(pending, chunk);
      continue;
    }
    const line = JSON.parse(new TextDecoder().decode(pending.subarray(0, end)));
    pending = pending.subarray(end + 1);
    if (line.error) throw new Error(line.error);
    if (line.name) {
      const parts = [pending];
      for (let chunk = await nextChunk(); chunk; chunk = await nextChunk()) parts.push(chunk);
      return { ...line, blob: new Blob(parts) };
    }
    onProgress(line);
  }
}

/** @param {Uint8Array} first @param {Uint8Array} second */
function joined(first, second) {
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}
