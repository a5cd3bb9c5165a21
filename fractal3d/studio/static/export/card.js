// One section of the panel: its title and download buttons, and below them its settings.

import { element } from "../common/dom.js";
import { controlFor } from "./controls.js";
import { Download } from "./download.js";
import { Preview } from "./preview.js";
import { downloadRequest, isChanged, previewRequest, setValue } from "./settings.js";

/** @import { Context, Field, Format, Host, Section } from "./types.js" */

export class Card {
  #host;
  #section;
  #buttons;
  #preview;
  #download = new Download();
  #body = element("div", { className: "export-body" });
  #fields = element("div", { className: "export-fields" });
  #rareFields = element("div", { className: "export-fields" });
  #more = element("details", { hidden: true }, element("summary", {}, "More"), this.#rareFields);
  #reset = element("button", { type: "button", className: "export-reset" }, "Reset");
  #title = element("button", { type: "button", className: "export-title" });
  /** @type {ReturnType<typeof controlFor>[]} */
  #controls = [];
  #subject = "";

  node = element("section", { className: "export-card" });

  /** @param {Section} section @param {Host} host @param {() => void} onToggle */
  constructor(section, host, onToggle) {
    this.#host = host;
    this.#section = section;
    this.#buttons = section.formats.map((format) => this.#buttonFor(format));
    this.#title.textContent = section.title;
    this.#title.onclick = onToggle;
    this.#reset.onclick = () => setValue(host, section.name, undefined);
    this.#preview = section.previewed ? new Preview(this.#body) : null;
    this.#body.append(
      element("p", { className: "export-about" }, `${section.about} `, this.#reset),
      this.#preview?.picture ?? "",
      this.#fields,
      this.#more,
      this.#preview?.findings ?? "",
    );
    const header = element("div", { className: "export-header" }, this.#title, ...this.#buttons);
    this.node.dataset.section = section.name;
    this.node.append(header, this.#download.node, this.#body);
  }

  get isOpen() {
    return !this.#body.hidden;
  }

  set isOpen(isOpen) {
    this.#body.hidden = !isOpen;
    this.#title.ariaExpanded = String(isOpen);
  }

  /** @param {Record<string, Field[]>} fields by section */
  addControls(fields) {
    for (const field of fields[this.#section.name]) {
      const control = controlFor(field, (value) => setValue(this.#host, field.path, value));
      (field.isRare ? this.#rareFields : this.#fields).append(control.node);
      this.#controls.push(control);
    }
    this.#more.hidden = this.#rareFields.childElementCount === 0;
  }

  /** @param {Context} context */
  update(context) {
    const { name, formats, previewed } = this.#section;
    for (const control of this.#controls) control.update(context);
    formats.forEach((format, index) => {
      this.#buttons[index].disabled = format.isOffered?.(context) === false;
    });
    this.#reset.hidden = !isChanged(this.#host, name);
    const request = previewRequest(this.#host, previewed ?? "", name);
    this.#preview?.want(request);
    if (JSON.stringify(request) !== this.#subject) this.#download.forget();
    this.#subject = JSON.stringify(request);
  }

  /** @param {Format} format */
  #buttonFor({ format, label }) {
    const button = element("button", { type: "button", className: "export-format" }, label);
    button.dataset.format = format;
    button.ariaLabel = `${this.#section.title}: download ${label}`;
    button.onclick = () => {
      if (!this.#download.isRunning) this.#download.run(downloadRequest(this.#host, format));
    };
    return button;
  }
}
