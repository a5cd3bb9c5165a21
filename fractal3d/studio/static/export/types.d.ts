/** The panel's settings: those that differ from the usual, as the server's requests name them. */
export type Settings = Record<string, unknown>;

export interface Design {
  fractal: object;
  order: number | null;
  look: string | null;
  cut: string | null;
  azimuth: number;
  elevation: number;
  stand: object | null;
  export?: Settings | null;
}

/** What the studio gives the panel. */
export interface Host {
  design(): Design;
  facts(): { space: number } | null;
  subscribe(listener: () => void): unknown;
  change(patch: Partial<Design>): void;
  aspect(): number;
}

/** The reply to /api/export/choices. */
export interface Choices {
  looks: string[];
  materials: string[];
  usual: Settings;
}

/** What decides which controls are shown. */
export interface Context {
  space: number | undefined;
  /** Whether the view shows the limit set, uncut. */
  isEndless: boolean;
  value(path: string): unknown;
}

export type Option = [value: unknown, label: string, isOffered?: (context: Context) => boolean];

export interface Field {
  /** Where its value is among the settings, such as "solid.size". "look" is the design's own. */
  path: string;
  label: string;
  kind: "number" | "text" | "select" | "switch" | "several";
  options?: Option[];
  /** Of a number. */
  range?: [least: number, most: number];
  unit?: string;
  placeholder?: string;
  isWide?: boolean;
  /** It stands under "More". */
  isRare?: boolean;
  isShown?: (context: Context) => boolean;
}

export interface Format {
  format: string;
  label: string;
  isOffered?: (context: Context) => boolean;
}

export interface Section {
  /** Also the key of its settings. */
  name: string;
  title: string;
  about: string;
  formats: Format[];
  /** The format whose report and picture it shows. */
  previewed?: string;
}

export interface Progress {
  label: string;
  share: number;
  /** Of a preview, ahead of its picture. */
  report?: Report;
  notes?: string[];
}

export interface Made {
  name: string;
  notes: string[];
  blob: Blob;
}

/** In millimeters and grams. */
export interface Report {
  order: number;
  size: number[];
  parts: number;
  files: number;
  triangles: number;
  mass?: number;
  thinnest_wall?: number | null;
  cavities?: number;
  sheets?: number;
  layout?: number[];
  cut_length?: number;
}
