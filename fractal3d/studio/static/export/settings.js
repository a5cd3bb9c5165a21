// Reading and changing the settings in `design.export`, and the request that they make.

import { clamped } from "../../../live/script/math/vectors.js";

/** @import { Choices, Context, Host, Settings } from "./types.js" */

const LOOK = "look";
const GROUPS = ["solid", "sheet", "picture", "film"];
const NARROWEST_VIEW = 0.4;
const WIDEST_VIEW = 3;

/** @param {unknown} value @returns {Settings} */
function asTable(value) {
  return typeof value === "object" && value !== null ? { ...value } : {};
}

/** @param {unknown} settings @param {string} path */
function valueAt(settings, path) {
  return path.split(".").reduce((table, key) => asTable(table)[key], settings);
}

/** @param {Host} host @param {Choices | null} choices @returns {Context} */
export function contextOf(host, choices) {
  const design = host.design();
  return {
    space: host.facts()?.space,
    isEndless: design.order === null && !design.cut,
    value(path) {
      const stated = path === LOOK ? design.look : valueAt(design.export, path);
      return stated === undefined ? valueAt(choices?.usual, path) : stated;
    },
  };
}

/**
 * `undefined` goes back to the usual value.
 * @param {Host} host @param {string} path @param {unknown} value
 */
export function setValue(host, path, value) {
  if (path === LOOK) {
    host.change({ look: typeof value === "string" ? value : null });
    return;
  }
  const settings = asTable(host.design().export);
  const [group, key] = path.split(".");
  settings[group] = key === undefined ? value : { ...asTable(settings[group]), [key]: value };
  host.change({ export: JSON.parse(JSON.stringify(settings)) });
}

/** @param {Host} host @param {string} group */
export function isChanged(host, group) {
  return Object.keys(asTable(valueAt(host.design().export, group))).length > 0;
}

/** @param {Host} host @param {string} format */
export function downloadRequest(host, format) {
  const { fractal, order, look, cut, azimuth, elevation, stand } = host.design();
  const settings = asTable(host.design().export);
  const groups = Object.fromEntries(GROUPS.map((group) => [group, asTable(settings[group])]));
  const aspect = clamped(host.aspect() || 1, NARROWEST_VIEW, WIDEST_VIEW);
  const view = { look, cut, azimuth, elevation, stand, aspect };
  const { material, scene } = settings;
  return { fractal, order, format, material, scene, ...view, ...groups };
}

/**
 * Only what changes a solid or a cut file, so that a turn of the view asks for no new one.
 * @param {Host} host @param {string} format @param {string} group
 */
export function previewRequest(host, format, group) {
  const { fractal, order } = host.design();
  return { fractal, order, format, [group]: asTable(valueAt(host.design().export, group)) };
}
