// A field as a control. It holds no value of its own: `show` is given that at every change.

import { element, fill, revert } from "../common/dom.js";

/** @import { Context, Field, Option } from "./types.js" */
/** @typedef {{ node: HTMLElement, show(value: unknown, context: Context): void }} Control */
/** @typedef {(value: unknown) => void} Setter */

/** @param {Field} field @param {Setter} set */
export function controlFor(field, set) {
  const { node, show } = KINDS[field.kind](field, set);
  node.classList.toggle("export-wide", field.isWide === true);
  return {
    node,
    /** @param {Context} context */
    update(context) {
      node.hidden = field.isShown?.(context) === false;
      show(context.value(field.path), context);
    },
  };
}

/** @param {Field} field @param {HTMLElement} input @returns {HTMLElement} */
function labeled(field, input) {
  const text = field.unit ? `${field.label}, ${field.unit}` : field.label;
  return element("label", { className: "export-field" }, element("span", {}, text), input);
}

/** @param {Field} field @param {Setter} set @returns {Control} */
function typed(field, set) {
  const input = element("input", { name: field.path, type: field.kind });
  input.placeholder = field.placeholder ?? "";
  if (field.range) {
    input.min = String(field.range[0]);
    input.max = String(field.range[1]);
    input.step = "any";
  }
  input.onchange = () => {
    if (!input.reportValidity()) return;
    if (input.value === "") set(undefined);
    else set(field.range ? input.valueAsNumber : input.value);
  };
  input.onblur = () => revert(input);
  return { node: labeled(field, input), show: (value) => fill(input, String(value ?? "")) };
}

/** @param {Field} field @param {Setter} set @returns {Control} */
function chooser(field, set) {
  const select = document.createElement("select");
  select.name = field.path;
  select.onchange = () => set(JSON.parse(select.value));
  let listed = "";
  return {
    node: labeled(field, select),
    show(value, context) {
      const chosen = JSON.stringify(value ?? null);
      const options = offered(field, context).map(([own, label]) => [label, JSON.stringify(own)]);
      if (!options.some(([, own]) => own === chosen)) options.push([String(value), chosen]);
      if (JSON.stringify(options) !== listed) {
        select.replaceChildren(...options.map(([label, own]) => new Option(label, own)));
      }
      listed = JSON.stringify(options);
      select.value = chosen;
    },
  };
}

/** @param {Field} field @param {Context} context @returns {Option[]} */
function offered(field, context) {
  return (field.options ?? []).filter(([, , isOffered]) => isOffered?.(context) !== false);
}

/** @param {string} name @param {string} label */
function checkbox(name, label) {
  const input = element("input", { name, type: "checkbox" });
  return { input, node: element("label", { className: "export-check" }, input, label) };
}

/** @param {Field} field @param {Setter} set @returns {Control} */
function toggle(field, set) {
  const { input, node } = checkbox(field.path, field.label);
  input.onchange = () => set(input.checked);
  return {
    node,
    show(value) {
      input.checked = value === true;
    },
  };
}

/** @param {Field} field @param {Setter} set @returns {Control} */
function several(field, set) {
  const boxes = (field.options ?? []).map(([value, label, isOffered]) => {
    const box = checkbox(field.path, label);
    box.input.value = String(value);
    return { ...box, value, isOffered };
  });
  const node = element("fieldset", {}, element("legend", {}, field.label));
  node.append(...boxes.map((box) => box.node));
  node.onchange = () => set(boxes.filter((box) => box.input.checked).map((box) => box.value));
  return {
    node,
    show(values, context) {
      for (const box of boxes) {
        box.input.checked = Array.isArray(values) && values.includes(box.value);
        box.node.hidden = !box.input.checked && box.isOffered?.(context) === false;
      }
    },
  };
}

const KINDS = { number: typed, text: typed, select: chooser, switch: toggle, several };
