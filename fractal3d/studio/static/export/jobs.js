// Asking the server for a file. It replies with lines of progress, a line with the file's name,
// and then the file.

/** @import { Choices, Made, Progress } from "./types.js" */

const NEWLINE = 10;
const LINK_MILLISECONDS = 60_000;

/** @param {string} route @param {object} [body] @param {AbortSignal} [signal] */
async function send(route, body, signal) {
  const token = new URLSearchParams(location.search).get("token") ?? "";
  const response = await fetch(`/api/${route}`, {
    method: body ? "POST" : "GET",
    headers: { "X-Token": token, "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal,
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

/** @returns {Promise<Choices>} */
export async function fetchChoices() {
  return (await send("export/choices")).json();
}

/**
 * @param {string} route @param {object} request
 * @param {(progress: Progress) => void} onProgress @param {AbortSignal} signal
 * @returns {Promise<Made>}
 */
export async function runJob(route, request, onProgress, signal) {
  const reader = (await send(route, request, signal)).body?.getReader();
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

/** @param {Made} made */
export function saveFile(made) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(made.blob);
  link.download = made.name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), LINK_MILLISECONDS);
}
