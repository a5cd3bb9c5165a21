// The server's messages, as the panel shows them.

/** The library's messages start in lower case. @param {string} message */
export function sentence(message) {
  return message.charAt(0).toUpperCase() + message.slice(1);
}

/** @param {unknown} error */
export function reasonOf(error) {
  if (error instanceof TypeError) return "The studio's server does not answer. Is it running?";
  return sentence(error instanceof Error ? error.message : String(error));
}
