// The page's start.

import { Explorer } from "../explorer.js";
import { Renderer } from "../renderer.js";
import { addressOf, viewAt } from "./address.js";
import { startingPlace } from "./start.js";
import { byId, say, Toolbar } from "./toolbar.js";

/** @import { Description } from "../description.js" */

/** In pixels, between the set and the controls. */
const GAP = 10;

/** @returns {Promise<Description>} */
function unpacked() {
  const text = atob(byId("description").textContent ?? "");
  const bytes = Uint8Array.from(text, (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

/** @param {Explorer} explorer */
function remember(explorer) {
  try {
    history.replaceState(null, "", addressOf(explorer));
  } catch {
    // A notebook's frame has no address.
  }
}

async function start() {
  const description = await unpacked();
  const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
  const explorer = new Explorer(canvas);
  const renderer = Renderer.create(canvas, explorer);
  if (!renderer) {
    document.body.dataset.space = "none";
    say("This page needs WebGL2, which this browser lacks or has turned off.", { stays: true });
    return;
  }
  document.body.dataset.space = description.staging.solid ? "solid" : "flat";
  explorer.covered = () => innerHeight - byId("controls").getBoundingClientRect().top + GAP;
  const open = () => {
    const stated = viewAt(location.hash);
    const view = stated ?? {
      cut: description.cut,
      place: startingPlace(description),
    };
    explorer.show(description, view);
    const isLost = stated
      ? /word=|target=/.test(location.hash) && explorer.isHome
      : location.hash.length > 1;
    if (isLost) say("The address names no place in this set.");
  };
  open();
  addEventListener("hashchange", open);
  explorer.addEventListener("rest", () => remember(explorer));
  new Toolbar(explorer, renderer);
  if (window === top) canvas.focus();
}

start().catch((error) => say(`The page could not start. ${error}`, { stays: true }));
