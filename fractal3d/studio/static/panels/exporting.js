// What the export panel sees of the studio.

import { byId } from "../common/dom.js";
import { savedPartOf } from "../design/design.js";
import { facts } from "../design/facts.js";
import { store } from "../design/store.js";
import { mountExport } from "../export/panel.js";

/** @import { Design } from "../design/types.js" */
/** @import { Viewport } from "../view/viewport.js" */

/** @param {Viewport} viewport */
export function mountExporting(viewport) {
  const { element } = viewport.explorer;
  mountExport(byId("export"), {
    design() {
      const design = store.settled;
      // Files are named after the fractal.
      const fractal = { ...design.fractal, name: design.name };
      return { ...savedPartOf(design), ...viewport.anglesOf(design), fractal };
    },
    facts: () => facts.latest,
    subscribe(listener) {
      store.subscribe(() => store.isInGesture || listener());
      facts.addEventListener("change", listener);
    },
    change: (patch) => store.change(/** @type {Partial<Design>} */ (patch)),
    aspect: () => element.clientWidth / element.clientHeight,
  });
}
