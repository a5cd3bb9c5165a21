// The picture of a finished solid or cut file and the report on it, kept current while in sight.

import { element } from "../common/dom.js";
import { sentence } from "../common/messages.js";
import { NO_ANSWER, reasonOf, runJob } from "./jobs.js";

/** @import { Progress, Report } from "./types.js" */

const PAUSE_MILLISECONDS = 350; // after a change, in case another follows
const MILLIMETERS_A_METER = 1000;

/** @param {number} number */
function figure(number) {
  const isLarge = number >= 100;
  const digits = isLarge ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return number.toLocaleString("en-US", digits);
}

/** @param {number[]} sides */
const box = (sides) => `${sides.map(figure).join(" × ")} mm`;

/** @param {Report} report @returns {[string, string][]} */
function rowsOf(report) {
  const { files, parts, thinnest_wall: wall, mass, sheets, layout, cut_length: cuts } = report;
  const pieces = parts === 1 ? "one piece" : figure(parts);
  /** @type {[string, string | null | undefined | 0][]} */
  const rows = [
    ["Order", String(report.order)],
    [files > 1 ? "Each file within" : "Size", box(report.size)],
    ["Parts", files > 1 ? `${pieces}, in a zip of ${files} files` : pieces],
    ["Thinnest wall", wall && `${figure(wall)} mm`],
    ["Sealed cavities", report.cavities && figure(report.cavities)],
    ["Weight, solid", mass && `${figure(mass)} g`],
    ["Triangles", sheets ? null : figure(report.triangles)],
    ["Sheets", sheets && layout && `${figure(sheets)}, on ${box(layout)}`],
    ["Length of cuts", cuts && `${figure(cuts / MILLIMETERS_A_METER)} m`],
  ];
  return rows.flatMap(([name, value]) => (value ? [[name, value]] : []));
}

export class Preview {
  #canvas = element("canvas", { role: "img", ariaLabel: "What the file holds" });
  #status = element("p", { className: "export-status", role: "status" });
  #report = element("dl", { className: "export-report" });
  #notes = element("ul", { className: "export-notes" });
  #wanted = "";
  #asked = "";
  #isInSight = false;
  #timer = 0;
  #job = new AbortController();

  #section;

  picture = element("figure", { className: "export-picture" }, this.#canvas, this.#status);
  /** Its height varies, so it belongs below the controls. */
  findings = element("div", { className: "export-findings" }, this.#report, this.#notes);

  /** @param {HTMLElement} section which shows both, and whose being in sight starts the work */
  constructor(section) {
    this.#section = section;
    new IntersectionObserver((entries) => {
      this.#isInSight = entries.at(-1)?.isIntersecting === true;
      this.#schedule();
    }).observe(section);
  }

  /** @param {object} request */
  want(request) {
    const wanted = JSON.stringify(request);
    if (wanted === this.#wanted) return;
    this.#wanted = wanted;
    this.#asked = "";
    this.#job.abort();
    this.#enter("stale", "Building…");
    this.#schedule();
  }

  #schedule() {
    clearTimeout(this.#timer);
    if (this.#isInSight && this.#asked !== this.#wanted) {
      this.#timer = setTimeout(() => this.#fetch(), PAUSE_MILLISECONDS);
    }
  }

  /** @param {"stale" | "measured" | "done" | "refused"} state @param {string} status */
  #enter(state, status) {
    this.#section.dataset.state = state;
    this.#status.textContent = status;
  }

  async #fetch() {
    this.#asked = this.#wanted;
    this.#job = new AbortController();
    const { signal } = this.#job;
    /** @param {Progress} progress */
    const onProgress = ({ report, notes }) => report && this.#showReport(report, notes ?? []);
    try {
      const made = await runJob("export/preview", JSON.parse(this.#asked), onProgress, signal);
      const picture = await createImageBitmap(made.blob);
      signal.throwIfAborted();
      this.#canvas.width = picture.width;
      this.#canvas.height = picture.height;
      this.#canvas.getContext("2d")?.drawImage(picture, 0, 0);
      this.#enter("done", "");
    } catch (error) {
      if (signal.aborted) return;
      const reason = reasonOf(error);
      if (reason === NO_ANSWER) this.#asked = ""; // the server may come back
      this.#enter("refused", reason);
    }
  }

  /** @param {Report} report @param {string[]} notes */
  #showReport(report, notes) {
    const rows = rowsOf(report).map(([name, value]) =>
      element("div", {}, element("dt", {}, name), element("dd", {}, value)),
    );
    this.#report.replaceChildren(...rows);
    this.#notes.replaceChildren(...notes.map((note) => element("li", {}, sentence(note))));
    this.#enter("measured", "Drawing…");
  }
}
