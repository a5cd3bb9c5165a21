// Buttons with a picture. The pictures are fetched one at a time, and only those in sight, which
// leaves the server to the view.

import { byId, element } from "../common/dom.js";
import { Latest } from "../common/latest.js";

const PAUSE_MILLISECONDS = 80;
/** An image without a source would be drawn with a frame. */
const NO_PICTURE = "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg'/>";

/** @type {WeakMap<Element, () => Promise<Blob>>} */
const fetchers = new WeakMap();
/** @type {Set<HTMLImageElement>} */
const inSight = new Set();

const loading = new Latest(async () => {
  for (const image of inSight) {
    while (byId("stage").dataset.state === "drawing") {
      await new Promise((resume) => setTimeout(resume, PAUSE_MILLISECONDS));
    }
    if (inSight.delete(image) && image.isConnected) await load(image);
  }
});

const observer = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    const image = /** @type {HTMLImageElement} */ (target);
    if (isIntersecting) inSight.add(image);
    else inSight.delete(image);
  }
  loading.request();
});

/** @param {HTMLImageElement} image */
async function load(image) {
  observer.unobserve(image);
  image.classList.add("awaited");
  const blob = await fetchers
    .get(image)?.()
    .catch(() => null);
  if (blob) {
    image.src = URL.createObjectURL(blob);
    image.onload = () => URL.revokeObjectURL(image.src);
  }
  image.classList.remove("awaited");
}

/**
 * @param {string} label
 * @param {() => Promise<Blob>} fetchPicture
 * @param {() => void} onclick
 */
export function pictureCard(label, fetchPicture, onclick) {
  const image = element("img", { alt: "", src: NO_PICTURE });
  fetchers.set(image, fetchPicture);
  observer.observe(image);
  const caption = element("span", {}, label);
  return element("button", { className: "card", title: label, onclick }, image, caption);
}
