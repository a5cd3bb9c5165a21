// Who draws the view: this browser's WebGL, or the server where that is missing or slower.

import { Renderer } from "../../../live/script/renderer.js";
import { connection } from "../common/api.js";
import { byId, find } from "../common/dom.js";
import { Latest } from "../common/latest.js";
import { say } from "../common/messages.js";
import { fetchFrame, ServerFrames } from "./frames.js";

/** @import { Viewport } from "./viewport.js" */

const PARAMETER = "draw";
/** After so many frames in a row that took so long, the server is timed against WebGL. */
const SLOW_FRAMES = 8;
const SLOW_MILLISECONDS = 120;

/** Its event "status" tells that `status` has changed. */
export class Drawing extends EventTarget {
  #viewport;
  #choice = find("drawer", HTMLSelectElement);
  #liveCanvas = find("live", HTMLCanvasElement);
  #framesCanvas = find("frames", HTMLCanvasElement);
  /** @type {Renderer | ServerFrames | null} */
  #drawer = null;
  #racing = new Latest(() => this.#race().catch(() => {}));
  #slowFrames = 0;
  #lastMilliseconds = 0;

  /** @param {Viewport} viewport */
  constructor(viewport) {
    super();
    this.#viewport = viewport;
    this.#choice.value = new URLSearchParams(location.search).get(PARAMETER) ?? "auto";
    this.#choice.value ||= "auto";
    this.#choice.onchange = () => {
      const address = new URL(location.href);
      address.searchParams.set(PARAMETER, this.#choice.value);
      history.replaceState(null, "", address);
      this.#choose();
    };
    connection.addEventListener("found", () => {
      if (this.#drawer instanceof ServerFrames) this.#drawer.redraw();
    });
    this.#choose();
  }

  get status() {
    return this.#drawer?.status ?? { state: "moving", progress: 0 };
  }

  #choose() {
    const choice = this.#choice.value;
    const { explorer } = this.#viewport;
    const renderer = choice === "server" ? null : Renderer.create(this.#liveCanvas, explorer);
    if (renderer && (choice === "browser" || !renderer.isSoftware)) {
      this.#use(renderer);
      return;
    }
    renderer?.dispose();
    if (choice === "browser") say("This browser has no WebGL2, so the server draws.");
    this.#useServer();
  }

  #useServer() {
    this.#use(new ServerFrames(this.#framesCanvas, this.#viewport));
  }

  /** @param {Renderer | ServerFrames} drawer */
  #use(drawer) {
    const isLive = drawer instanceof Renderer;
    this.#drawer?.dispose();
    this.#drawer = drawer;
    this.#slowFrames = 0;
    this.#liveCanvas.hidden = !isLive;
    this.#framesCanvas.hidden = isLive;
    byId("view").dataset.drawer = isLive ? "browser" : "server";
    drawer.addEventListener("status", () => {
      if (drawer !== this.#drawer) return;
      if (isLive && this.#choice.value === "auto") this.#watch(drawer);
      this.dispatchEvent(new Event("status"));
    });
    this.dispatchEvent(new Event("status"));
  }

  /** @param {Renderer} renderer */
  #watch(renderer) {
    const { state, milliseconds } = renderer.status;
    if (state === "failed" || state === "lost") {
      this.#useServer();
    } else if (milliseconds !== this.#lastMilliseconds) {
      this.#lastMilliseconds = milliseconds;
      this.#slowFrames = milliseconds > SLOW_MILLISECONDS ? this.#slowFrames + 1 : 0;
      if (this.#slowFrames >= SLOW_FRAMES && !this.#racing.isBusy) this.#racing.request();
    }
  }

  async #race() {
    const renderer = this.#drawer;
    const milliseconds = this.#lastMilliseconds;
    const { width, height } = this.#liveCanvas;
    await fetchFrame(this.#viewport, width * height, "draft"); // the first one prepares the set
    const start = performance.now();
    await fetchFrame(this.#viewport, width * height, "draft");
    const isFaster = performance.now() - start < milliseconds;
    this.#slowFrames = 0;
    if (isFaster && renderer === this.#drawer && this.#choice.value === "auto") this.#useServer();
  }
}
