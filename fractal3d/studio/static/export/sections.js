// What the panel offers. Messages name these labels (see exports/wording.py), and an option's
// label starts with the library's word for it.

/** @import { Choices, Context, Field, Option, Section } from "./types.js" */

const HIGHEST_LISTED_ORDER = 12;

/** @param {Context} context */
const isFlat = (context) => context.space !== undefined && context.space < 3;
/** @param {Context} context */
const isSolid = (context) => !isFlat(context);

/** @type {Section[]} */
export const SECTIONS = [
  {
    name: "solid",
    title: "Solid",
    about: "The whole set, to print.",
    formats: [
      { format: "stl", label: "STL" },
      { format: "3mf", label: "3MF" },
    ],
    previewed: "3mf",
  },
  {
    name: "sheet",
    title: "Cut file",
    about: "Outlines for a laser. A set in space becomes a stack of sheets.",
    formats: [
      { format: "cut-svg", label: "SVG" },
      { format: "dxf", label: "DXF" },
    ],
    previewed: "dxf",
  },
  {
    name: "picture",
    title: "Picture",
    about: "What the view shows. A flat set can also be saved as vectors.",
    formats: [
      { format: "png", label: "PNG" },
      { format: "svg", label: "SVG", isOffered: isFlat },
    ],
  },
  {
    name: "film",
    title: "Film",
    about: "It starts or ends at the view, unless it finds its own way.",
    formats: [
      { format: "mp4", label: "MP4" },
      { format: "gif", label: "GIF" },
    ],
  },
  {
    name: "page",
    title: "Live page",
    about: "One file to send to anyone. It opens at this view, offline, and zooms without end.",
    formats: [{ format: "html", label: "HTML" }],
  },
  {
    name: "scene",
    title: "Scene",
    about: "A text file from which “fractal3d run” makes these very files again.",
    formats: [{ format: "toml", label: "TOML" }],
  },
];

/** @param {string[]} names @returns {Option[]} */
const named = (names) => names.map((name) => [name, name]);

/** @param {string} path @param {string} label @param {Option[]} options @returns {Field} */
const select = (path, label, options) => ({ path, label, kind: "select", options });

/** @param {string} path @param {string} label @returns {Field} */
const toggle = (path, label) => ({ path, label, kind: "switch" });

/** @param {string} path @param {string} label @param {number} least @returns {Field} */
function length(path, label, least = 0.01) {
  return { path, label, kind: "number", range: [least, 2000], unit: "mm", placeholder: "usual" };
}

/** @param {Field} field @returns {Field} */
const rare = (field) => ({ ...field, isRare: true });

/** @param {Field} field @returns {Field} */
const wide = (field) => ({ ...field, isWide: true });

/** @param {(context: Context) => boolean} isShown @param {Field} field @returns {Field} */
const only = (isShown, field) => ({ ...field, isShown });

/** @param {string} group @param {string} finest @returns {Field} */
function order(group, finest) {
  /** @type {Option[]} */
  const stated = Array.from({ length: HIGHEST_LISTED_ORDER + 1 }, (_, each) => [each, `${each}`]);
  return select(`${group}.order`, "Order", [
    ["view", "as the view"],
    ["finest", finest],
    ...stated,
  ]);
}

/** @param {string} group @param {Option[]} options @returns {Field} */
function fittings(group, options) {
  return wide({ path: `${group}.add`, label: "Add", kind: "several", options });
}

/** @param {string} group */
function quality(group) {
  return only(isSolid, select(`${group}.quality`, "Quality", named(["draft", "good", "best"])));
}

/** @param {number[][]} sizes @returns {Option[]} */
const inPixels = (sizes) => sizes.map((size) => [size, size.join(" × ")]);

/** @returns {Field[]} */
function solidFields() {
  return [
    length("solid.size", "Size", 1),
    select("solid.printer", "Printer", [
      ["fdm", "fdm: filament"],
      ["resin", "resin"],
      ["sls", "sls: powder"],
      [null, "none"],
    ]),
    order("solid", "finest that prints"),
    only(
      isSolid,
      select("solid.orient", "Pose", [
        ["keep", "as it is"],
        ["auto", "auto: best side"],
        ["corner", "corner"],
      ]),
    ),
    only(isFlat, select("solid.form", "Form", named(["plate", "relief", "stack"]))),
    select("solid.loose", "Loose parts", named(["keep", "struts", "plate", "negative"])),
    select("solid.split", "Split", [[null, "whole"], ...named(["diagonal", "x", "y", "z"])]),
    fittings("solid", named(["base", "stand", "loop", "pillars", "pegs"])),
    rare(
      select("solid.color", "Color", [
        [null, "its own, if any"],
        ["auto", "as a picture"],
        ["piece", "by piece"],
        ["level", "by level"],
        ["position", "by position"],
      ]),
    ),
    rare(select("solid.colors", "Filaments", [[null, "not divided"], ...counts([2, 3, 4, 5, 8])])),
    rare(select("solid.cavities", "Cavities", named(["keep", "fill", "drain"]))),
    rare(
      select("solid.contacts", "Contacts", [
        ["join", "join with necks"],
        ["keep", "keep exact"],
      ]),
    ),
    rare(length("solid.neck", "Necks")),
    rare(length("solid.thickness", "Thickness")),
    rare(length("solid.wall", "Least wall")),
    rare(length("solid.hole", "Least hole")),
    rare(wide({ path: "solid.bed", label: "Bed", kind: "text", placeholder: "220x220x250" })),
    rare(toggle("solid.vase", "Vase mode")),
    rare(toggle("solid.merge_faces", "Merge faces")),
  ];
}

/** @param {number[]} numbers @returns {Option[]} */
const counts = (numbers) => numbers.map((number) => [number, `${number}`]);

/** @returns {Field[]} */
function sheetFields() {
  return [
    length("sheet.size", "Size", 1),
    order("sheet", "finest that cuts"),
    length("sheet.thickness", "Thickness"),
    { ...length("sheet.kerf", "Kerf"), range: [0, 10] },
    wide(
      select("sheet.loose", "Loose parts", [
        ["keep", "keep"],
        ["struts", "struts: bridges that stay"],
        ["plate", "plate: a sheet to glue them on"],
        ["negative", "negative: a stencil"],
      ]),
    ),
    fittings("sheet", [
      ["base", "base"],
      ["loop", "loop", isFlat],
    ]),
    rare(length("sheet.neck", "Necks")),
    rare(length("sheet.wall", "Least wall")),
    rare(length("sheet.hole", "Least hole")),
  ];
}

/** @returns {Field} */
function motion() {
  return select("film.motion", "Motion", [
    ["auto", "whichever suits the view"],
    ["orbit", "orbit: circle the view", isSolid],
    ["orbit", "orbit: turn the whole set", isFlat],
    ["dive", "dive: zoom in from the view"],
    ["arrive", "arrive: from the whole set to the view"],
    ["grow", "grow: order by order"],
    ["zoom", "zoom: find a way down", (context) => context.isEndless],
    ["fly", "fly: find a way through the holes", isSolid],
  ]);
}

/** The controls of each section. @param {Choices} choices @returns {Record<string, Field[]>} */
export function fieldsOf(choices) {
  const style = [
    select("look", "Look", [[null, "default"], ...named(choices.looks)]),
    only(
      isSolid,
      select("material", "Material", [[null, "the look's"], ...named(choices.materials)]),
    ),
  ];
  /** @param {Context} context */
  const findsItsWay = (context) => ["zoom", "fly"].includes(String(context.value("film.motion")));
  return {
    solid: solidFields(),
    sheet: sheetFields(),
    picture: [
      select("picture.resolution", "Pixels", [
        [null, "as the view"],
        ...inPixels([
          [640, 480],
          [1920, 1080],
          [3840, 2160],
          [2048, 2048],
          [1080, 1920],
          [7016, 4961],
        ]),
      ]),
      quality("picture"),
      ...style,
      wide(toggle("picture.transparent", "Transparent background")),
    ],
    film: [
      wide(motion()),
      { path: "film.seconds", label: "Seconds", kind: "number", range: [0.1, 60] },
      select(
        "film.resolution",
        "Pixels",
        inPixels([
          [426, 240],
          [960, 540],
          [1280, 720],
          [1920, 1080],
          [1080, 1080],
          [1080, 1920],
        ]),
      ),
      ...style,
      quality("film"),
      only(findsItsWay, select("film.seed", "Way", counts([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]))),
    ],
    page: style,
    scene: [
      wide({
        path: "scene",
        label: "It makes",
        kind: "several",
        options: [
          ["stl", "STL"],
          ["3mf", "3MF"],
          ["cut-svg", "cut SVG"],
          ["dxf", "DXF"],
          ["png", "PNG"],
          ["svg", "SVG", isFlat],
          ["mp4", "MP4"],
          ["gif", "GIF"],
          ["html", "HTML"],
        ],
      }),
    ],
  };
}
