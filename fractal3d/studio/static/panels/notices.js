// When messages go, and the banner for a server that is gone.

import { connection } from "../common/api.js";
import { byId, element } from "../common/dom.js";
import { say } from "../common/messages.js";
import { mountMoving } from "../common/moving.js";
import { savedPartOf } from "../design/design.js";
import { store } from "../design/store.js";

const LINK_MILLISECONDS = 60_000;

/** As a file that Import opens. It needs no server. */
function downloadDesign() {
  const { design } = store;
  const file = new Blob([JSON.stringify(savedPartOf(design))], { type: "application/json" });
  const link = element("a", { href: URL.createObjectURL(file), download: `${design.name}.json` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), LINK_MILLISECONDS);
}

export function mountNotices() {
  let before = store.design;
  store.subscribe(() => {
    const { design } = store;
    const isChanged = /** @type {const} */ (["fractal", "order", "look", "cut", "export"]).some(
      (field) => design[field] !== before[field],
    );
    before = design;
    if (isChanged) say("");
  });
  byId("close-message").onclick = () => say("");
  byId("rescue").onclick = downloadDesign;
  byId("download-design").onclick = downloadDesign;
  for (const event of ["lost", "found"]) {
    connection.addEventListener(event, () => {
      byId("offline").hidden = event === "found";
    });
  }
  mountMoving();
}
