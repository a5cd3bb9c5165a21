/** Red, green and blue, from 0 to 255. */
export type Color = number[];

/** Rows of [linear | translation]. An entry may be text, such as "1/3". */
export type StatedMap = (number | string)[][];

/** A scene file's fractal table. */
export interface Table {
  name?: string;
  maps?: StatedMap[];
  weights?: (number | string)[];
  slice?: string;
  [key: string]: unknown;
}

/** Where the camera looks, in the view of a word. */
export interface Stand {
  word: number[];
  target: number[];
  distance: number;
}

/** Null is the set's usual angle, and the stand that frames all of it. */
export interface Camera {
  readonly azimuth: number | null;
  readonly elevation: number | null;
  readonly stand: Stand | null;
}

/** What is saved of a design. */
export interface Content extends Camera {
  readonly name: string;
  readonly fractal: Table;
  readonly order: number | null;
  readonly look: string | null;
  readonly cut: string | null;
  readonly export: Record<string, unknown>;
}

export interface Design extends Content {
  /** The same through all edits of one design, while the page is open. */
  readonly key: symbol;
  /** Whether it is saved among the user's designs at each change. */
  readonly isKept: boolean;
}

/** The file of a kept design, and the revision of it that this page knows. */
export interface Filing {
  id: string;
  revision: string | null;
}

/** What an address holds. A large design is only named by its filing. */
export interface Address {
  content: Content | null;
  filing: Filing | null;
  isUnsaved: boolean;
}

/** A set before it is sliced, as the server reads it. */
export interface Rule {
  form: Table;
  space: number;
  bounds: number[][] | null;
  isLattice: boolean;
}

export interface Facts {
  name: string;
  space: number;
  dimension: string;
  pieces: string;
  printing: string;
  isPoint: boolean;
}

export interface CatalogEntry {
  name: string;
  description: string;
  fractal: Table;
  space: number;
  tags: string[];
}
