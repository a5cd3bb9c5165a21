// What Python tells the page about a set. `jobs/show/description.py` puts it together.

/** Three numbers. A flat set has zeros on the axes that it lacks. */
export type Vector = number[];

/** [linear | translation], row by row: 12 numbers. Axes that a flat set lacks have zeros. */
export type Affine = number[];

/** Only the points with normal . x <= offset show. The normal has the length 1. */
export interface Plane {
  normal: Vector;
  offset: number;
}

/** A solid in the cube [-1, 1]^3. Its triangles serve where no formula does. */
export interface Body {
  kind: "convex" | "sphere" | "frustum" | "segment" | "mesh";
  vertices: number[];
  faces: number[];
  /** Of a convex body: rows [n, c], with n . x + c <= 0 inside. */
  planes?: number[][];
  /** Of a frustum: the radius of its top. */
  ratio?: number;
  /** Of a mesh: its true proportions. */
  sides?: Vector;
}

export interface Part {
  body: number;
  /** From the body's cube to the state's box. */
  map: Affine;
}

/** Maps as integer matrices, each a text of its entries, and how those become real maps. */
export interface ExactTable {
  maps: string[];
  projection: number[][];
  section: number[][];
}

/** The piece graph. A state's box is the cube [-1, 1]^3, in a frame that fits the state. */
export interface RuleTable {
  space: number;
  /** Its pieces are cells, with no shapes or trunks. */
  isLattice: boolean;
  /** Its limit set shows the faces of its leaves, and is no cloud. */
  hasFaces: boolean;
  hasShapes: boolean;
  /** Its limit set is one point. */
  isPoint: boolean;
  /** The edges of state s are first[s] to first[s + 1]. */
  first: number[];
  targets: number[];
  grid: { shapes: Vector[]; cells: number[]; box: Vector } | null;
  maps: Affine[] | null;
  exact: ExactTable | null;
  stateFromBox: Affine[];
  /** A point of each state's limit set, in its box. */
  innerPoints: Vector[];
  ownSizes: number[];
  shrinking: boolean[];
  endless: boolean[];
  /** Null if a view's unit follows volumes. Else it follows lengths, by at most this a step. */
  largestRatio: number | null;
  hiddenOrder: number;
  colorRatios: number[];
  colorsByVolume: boolean;
  shades: number[];
  colors: Vector[] | null;
  isPalette: boolean;
  walls: number[][][];
  leaves: Part[][];
  trunks: Part[][];
  bodies: Body[];
}

export interface Material {
  color: Vector | null;
  alpha: number;
  metallic: number;
  emission: number;
  coat: number;
  grazing: number;
}

export interface Light {
  kind: "sun" | "lamp" | "panel";
  /** Times its power. */
  color: Vector;
  size: number;
  glow: number;
  rides: boolean;
  where: "anywhere" | "inside" | "outside";
  azimuth: number;
  elevation: number;
  position: Vector | null;
  target: Vector | null;
  /** Where it goes without a position, while the camera is outside. */
  room: Vector;
}

export interface Backdrop {
  ramp: Vector[];
  isRadial: boolean;
}

export interface SolidStaging {
  /** Rows: the azimuth 0, the azimuth 90, and up. */
  compass: Vector[];
  azimuth: number;
  elevation: number;
  radius: number;
  size: number;
  levelRatio: number;
  hollowness: number;
  calmRamp: Vector[];
  /** The last is the floor's. */
  materials: Material[];
  /** The material of each level and piece. */
  choices: number[][];
  hasGround: boolean;
  showsFloor: boolean;
  lights: Light[];
  sky: { rows: number; radiance: number[]; axes: Vector[]; ambient: Vector; slopes: Vector[] };
  insideSky: number;
  showsSky: boolean;
  backdrop: Backdrop;
  closeupBackdrop: Backdrop;
  haze: number;
  insideHaze: number;
  hazeLight: Vector;
  hazeTint: Vector;
  bloom: number;
  exposure: number;
  autoExposure: boolean;
}

export interface Staging {
  outline: Vector[];
  center: Vector;
  /** Pieces of this size decide the color while the whole set is in sight. */
  scale: number;
  background: Vector;
  /** A `Mode` of `coloring/scheme.py`. */
  mode: number;
  fading: number;
  ramp: Vector[];
  /** Null for a flat picture. */
  solid: SolidStaging | null;
}

export interface Description {
  name: string;
  /** Less than the rule's for a section. */
  shownSpace: number;
  fov: number;
  /** Null is the limit set. */
  order: number | null;
  rule: RuleTable;
  /** For a slice that is no piece graph: from the whole set to the plane and the height. */
  section: Affine | null;
  cut: Plane | null;
  staging: Staging;
  start: { word: number[]; target: Vector | null; distance: number | null; zoom: number };
  /** The head of a scene file, and the lines that give a job this look. */
  scene?: { head: string; style: string; needsOrder: boolean } | null;
}

/** Where a camera is. The target and the distance are in the view of the word. */
export interface Place {
  word: number[];
  target: Vector;
  distance: number;
  azimuth: number;
  elevation: number;
}
