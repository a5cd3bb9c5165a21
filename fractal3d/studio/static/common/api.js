// Talking to the server, and knowing whether it is still there.

const TOKEN = new URLSearchParams(location.search).get("token") ?? "";
const FORBIDDEN = 403;
const RETRY_MILLISECONDS = 2000;
const BYTES_AT_ONCE = 8192;

/** The server is gone, or it is another run with another token. */
export class Disconnected extends Error {}

/** Its events are "lost" and "found". */
export const connection = new EventTarget();
let isLost = false;

/** @param {boolean} isAnswered */
function note(isAnswered) {
  if (isLost !== isAnswered) return;
  isLost = !isAnswered;
  connection.dispatchEvent(new Event(isLost ? "lost" : "found"));
  if (isLost) keepTrying();
}

async function keepTrying() {
  while (isLost) {
    await new Promise((resume) => setTimeout(resume, RETRY_MILLISECONDS));
    await send("address").catch(() => {});
  }
}

/** @type {(route: string, body?: object, signal?: AbortSignal) => Promise<Response>} */
async function send(route, body, signal) {
  const response = await fetch(`/api/${route}`, {
    method: body ? "POST" : "GET",
    headers: { "X-Token": TOKEN, "Content-Type": "application/json" },
    body: body && JSON.stringify(body),
    signal,
  }).catch(() => null);
  signal?.throwIfAborted();
  const isAnswered = response !== null && response.status !== FORBIDDEN;
  note(isAnswered);
  if (!isAnswered) throw new Disconnected("the studio's server does not answer.");
  return response;
}

/**
 * What the server refuses is thrown, with its reason.
 * @template Reply
 * @param {string} route
 * @param {object} [body]
 * @param {AbortSignal} [signal]
 * @returns {Promise<Reply>}
 */
export async function ask(route, body, signal) {
  return jsonOf(await send(route, body, signal));
}

/** @type {(route: string, body?: object, signal?: AbortSignal) => Promise<Blob>} */
export async function askForImage(route, body, signal) {
  const response = await send(route, body, signal);
  if (!response.headers.get("Content-Type")?.startsWith("image/")) await jsonOf(response);
  return response.blob();
}

/** @type {(route: string, body: object, signal: AbortSignal) => Promise<Response["body"]>} */
export async function askForStream(route, body, signal) {
  const response = await send(route, body, signal);
  if (!response.ok) await jsonOf(response);
  return response.body;
}

/** @param {Response} response */
async function jsonOf(response) {
  if (!response.headers.get("Content-Type")?.includes("json")) {
    throw new Error("the server failed at this. Its terminal tells why.");
  }
  const reply = await response.json();
  if (reply.error) throw new Error(reply.error);
  return reply;
}

/** @param {Uint8Array} bytes */
export function toBase64(bytes) {
  let text = "";
  for (let start = 0; start < bytes.length; start += BYTES_AT_ONCE) {
    text += String.fromCharCode(...bytes.subarray(start, start + BYTES_AT_ONCE));
  }
  return btoa(text);
}
