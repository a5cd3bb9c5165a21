// The page's start.

import { Painter } from "./cells/painter.js";
import { ask } from "./common/api.js";
import { byId } from "./common/dom.js";
import { report } from "./common/messages.js";
import { facts } from "./design/facts.js";
import { keeper } from "./design/keeper.js";
import { followAddress, openFirstDesign } from "./design/opening.js";
import { store } from "./design/store.js";
import { Boxes } from "./maps/boxes.js";
import { mountMapEditor } from "./maps/editor.js";
import { mountCompose } from "./panels/compose.js";
import { mountExporting } from "./panels/exporting.js";
import { mountGallery } from "./panels/gallery.js";
import { mountHeader } from "./panels/header.js";
import { mountIdeas } from "./panels/ideas.js";
import { mountImporting } from "./panels/importing.js";
import { mountNotices } from "./panels/notices.js";
import { mountShelf } from "./panels/shelf.js";
import { mountTabs, openTab } from "./panels/tabs.js";
import { Drawing } from "./view/drawing.js";
import { mountPlanes } from "./view/planes.js";
import { mountStatus } from "./view/status.js";
import { mountToolbar } from "./view/toolbar.js";
import { Viewport } from "./view/viewport.js";

/** @import { CatalogEntry, Table } from "./design/types.js" */

/** @param {Table} fractal */
function tabFor(fractal) {
  if (fractal.generator || fractal.red) return "paint";
  return fractal.maps ? "maps" : "gallery";
}

async function mountCatalog() {
  /** @type {CatalogEntry[]} */
  const entries = await ask("gallery");
  mountGallery(entries);
  mountCompose(entries);
}

async function start() {
  mountNotices();
  await openFirstDesign();
  const viewport = new Viewport(byId("view"));
  mountStatus(viewport, new Drawing(viewport));
  mountToolbar(viewport);
  mountPlanes(viewport);
  mountHeader();
  mountTabs();
  new Painter();
  mountMapEditor();
  new Boxes(viewport);
  mountImporting();
  mountShelf();
  mountIdeas();
  mountExporting(viewport);
  viewport.start();
  facts.start();
  keeper.start();
  followAddress();
  openTab(tabFor(store.design.fractal));
  document.body.classList.remove("starting");
  await mountCatalog();
}

start().catch(report);
