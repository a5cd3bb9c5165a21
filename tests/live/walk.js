// Zooms into sets with the page's own steering, without a browser, and reports what was seen.
// It reads a list of { description, order, pointer, decades, tour, counts } and writes one report for each.

import { readFileSync } from "node:fs";
import { Rig } from "../../fractal3d/live/script/controls/rig.js";
import { Steering } from "../../fractal3d/live/script/controls/steering.js";
import { Tour } from "../../fractal3d/live/script/controls/tour.js";
import { shotOf } from "../../fractal3d/live/script/drawing/shot.js";
import { difference, length } from "../../fractal3d/live/script/math/vectors.js";
import { Rule } from "../../fractal3d/live/script/set/rule.js";
import { placeInstances } from "../../fractal3d/live/script/tables/instances.js";
import { Tables } from "../../fractal3d/live/script/tables/tables.js";

const FULL_HD_ROWS = 1080;
const ASPECT = 4 / 3;
const STEP = 0.25;
const LOOKS = 4;
const ROWS = 9;
const COLUMNS = 12;
/** In picture heights: a flat set that is so near to a place has ink there. */
const NEAR = 0.02;

/** The shares of places in the picture that show the set, and the nearest depth of any. */
function look(steering) {
  const { lens, description } = steering.rig;
  let hits = 0;
  let nearest = Infinity;
  for (let cell = 0; cell < ROWS * COLUMNS; cell++) {
    const x = (((cell % COLUMNS) + 0.5) / COLUMNS - 0.5) * ASPECT;
    const y = description.shownSpace > 1 ? (Math.floor(cell / COLUMNS) + 0.5) / ROWS - 0.5 : 0;
    if (lens.isFlat) {
      const point = lens.pointAt(x, y, lens.distance);
      const found = steering.aiming.nearestInPlane(point);
      hits += found && length(difference(found.point, point)) < NEAR * lens.height ? 1 : 0;
    } else {
      const { origin, direction } = lens.ray(x, y);
      const fineness = (time) => NEAR * lens.heightAt(Math.max(time, 0.01 * lens.distance));
      const found = steering.rig.search.cast(origin, direction, 10 * lens.distance, fineness);
      hits += found ? 1 : 0;
      nearest = Math.min(nearest, (found?.time ?? Infinity) / lens.distance);
    }
  }
  return { cover: hits / (ROWS * COLUMNS), nearest: Math.min(nearest, 1) };
}

function walk({ description, order, pointer, decades, tour, counts }) {
  const rig = new Rig(description, new Rule(description.rule), order ?? Infinity);
  const steering = new Steering(rig);
  const flight = new Tour(steering);
  rig.aspect = ASPECT;
  rig.frame();
  const tables = counts ? new Tables(rig.rule, description.staging, 0) : null;
  const instances = [];
  const looks = [];
  for (let steps = 0, goesOn = true; goesOn && rig.magnification < decades; steps++) {
    if (tour) flight.advance(STEP);
    else goesOn = steering.zoom(STEP, { x: pointer[0], y: pointer[1] });
    if (tables) instances.push(placeInstances(tables, rig, shotOf(rig, FULL_HD_ROWS).frame).count);
    goesOn &&= steps < 60 * decades;
    if (!goesOn || rig.magnification >= (decades * (looks.length + 1)) / LOOKS)
      looks.push(look(steering));
  }
  const { members } = rig.navigator.neighborhood;
  return {
    magnification: rig.magnification,
    looks,
    instances,
    place: rig.place,
    whole: rig.navigator.inWholeSet(rig.target),
    logUnit: rig.navigator.logUnit,
    isExact: members.every((member) => member.integers),
    maps: members.map((member) => member.map),
  };
}

console.log(JSON.stringify(JSON.parse(readFileSync(0, "utf8")).map(walk)));
