// Finding and making elements. Text is always set as text.

const SVG = "http://www.w3.org/2000/svg";

/**
 * @template {Element} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function find(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`);
  return found;
}

/** @param {string} id */
export const byId = (id) => find(id, HTMLElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * @param {string} icon the name of a symbol in index.html
 * @param {string} label
 * @param {() => void} onclick
 */
export function iconButton(icon, label, onclick) {
  const picture = svgElement("svg", {}, svgElement("use", { href: `#icon-${icon}` }));
  return element("button", { className: "icon", title: label, ariaLabel: label, onclick }, picture);
}

/** @type {(button: Element, isPressed: boolean) => void} */
export function press(button, isPressed) {
  button.ariaPressed = String(isPressed);
}

/**
 * Show a value in a field, but leave alone what the user is typing there.
 * @param {HTMLInputElement} input
 * @param {string | number} value
 */
export function fill(input, value) {
  const text = String(value);
  if (input.dataset.shown === text && input === document.activeElement) return;
  input.dataset.shown = text;
  if (input.value !== text) input.value = text;
}

/**
 * Take back what was typed into a field since it was filled. Returns whether there was any.
 * @param {HTMLInputElement} input
 */
export function revert(input) {
  const { shown } = input.dataset;
  if (shown === undefined || input.value === shown) return false;
  input.value = shown;
  return true;
}

/** A field hands in what was typed when it loses the focus. */
export function leaveField() {
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
}
