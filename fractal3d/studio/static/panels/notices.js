// When messages go, and the banner for a server that is gone.

import { download } from "../../../live/script/page/saving.js";
import { connection } from "../common/api.js";
import { byId } from "../common/dom.js";
import { say } from "../common/messages.js";
import { mountMoving } from "../common/moving.js";
import { savedPartOf } from "../design/design.js";
import { store } from "../design/store.js";

/** As a file that Import opens. It needs no server. */
function downloadDesign() {
  const { design } = store;
  const file = new Blob([JSON.stringify(savedPartOf(design))], { type: "application/json" });
  download(file, `${design.name}.json`);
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
