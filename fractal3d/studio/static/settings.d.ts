/** What the page shares with the library. `studio/pages.py` writes the module. */
declare const settings: {
  looks: string[];
  azimuth: number;
  elevation: number;
  highestOrder: number;
  longestName: number;
  mostCells: number;
  mostFileBytes: number;
  mostMaps: number;
  mostPixels: number;
};
export default settings;
