// A section's downloads: their progress, and what there is to say of the last one.

import { download } from "../../../live/script/page/saving.js";
import { element } from "../common/dom.js";
import { capitalized, sentence } from "../common/messages.js";
import { reasonOf, runJob } from "./jobs.js";

export class Download {
  #label = element("span");
  #progress = element("progress", { ariaLabel: "Progress" });
  #cancel = element("button", { type: "button" }, "Cancel");
  #job = element("div", { className: "export-job", hidden: true });
  #outcome = element("ul", { className: "export-notes", ariaLive: "polite" });

  node = element("div", { className: "export-download" }, this.#job, this.#outcome);

  constructor() {
    this.#job.append(this.#label, this.#progress, this.#cancel);
  }

  get isRunning() {
    return !this.#job.hidden;
  }

  /** What was said is of a design that has since changed. */
  forget() {
    this.#outcome.replaceChildren();
  }

  /** @param {object} request */
  async run(request) {
    const job = new AbortController();
    this.#cancel.onclick = () => job.abort();
    this.#label.textContent = "Starting";
    this.#progress.removeAttribute("value");
    this.#job.hidden = false;
    this.forget();
    try {
      const made = await runJob("download", request, (step) => this.#advance(step), job.signal);
      download(made.blob, made.name);
      this.#tell("export-saved", `Saved ${made.name}`);
      for (const note of made.notes) this.#tell("", sentence(note));
    } catch (error) {
      if (!job.signal.aborted) this.#tell("export-refusal", reasonOf(error));
    }
    this.#job.hidden = true;
  }

  /** @param {import("./types.js").Progress} step */
  #advance({ label, share }) {
    this.#label.textContent = capitalized(label);
    this.#progress.value = share;
  }

  /** @param {string} className @param {string} text */
  #tell(className, text) {
    this.#outcome.append(element("li", { className }, text));
  }
}
