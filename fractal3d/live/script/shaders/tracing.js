// The programs that trace a frame's instances, for a flat picture and for a solid.

import { BODIES } from "./bodies.js";
import { COMMON } from "./common.js";
import { INTEGRATOR } from "./integrator.js";
import { LATTICE } from "./lattice.js";
import { LIGHT } from "./light.js";
import { MARCHING } from "./marching.js";
import { PATHS } from "./paths.js";
import { PIECES } from "./pieces.js";

/** @import { Description } from "../description.js" */

const LEVEL_MODE = 2;

const TRACING = /* glsl */ `
uniform int instances;  // the address of their hierarchy
uniform vec2 resolution;
uniform vec2 jitter;  // of this sample, in pixels

// Each is a mean over samples.
layout(location = 0) out vec4 direct;  // all light but that which has bounced, and alpha
layout(location = 1) out vec4 guessed;  // a smooth guess at the bounced light, and the set's cover
layout(location = 2) out vec4 bounced;  // that light, and the albedo
layout(location = 3) out vec4 notes;  // haze in front, march steps, unseen floor, and its shadow

// A shadow ray takes any hit. \`steps\` are then those of this ray.
bool trace(Ray ray, bool isShadow, inout Hit hit) {
  steps = 0;
  ray.way = nonzero(ray.way);
  bool isHit = false;
  int node = ray.near < ray.far ? instances : 0;
  vec3 center;
  for (int instance; !(isHit && isShadow) && (instance = nextEntry(node, ray, vec3(0.0), center)) != 0; ) {
    if (!meetInstance(instance, ray, isShadow, hit)) continue;
    isHit = true;
    ray.far = hit.rank;
  }
  return isHit;
}`;

const FLAT = /* glsl */ `
uniform float barHeight;  // in pixels, for a set on the line; else 0

vec4 ink = vec4(0.0);

// Pieces that overlap share a pixel, in whatever order they are met. A part covers bare pieces, and
// a large part a small one.
void addInk(Hit hit, Ray ray) {
  Surface surface = surfaceAt(hit, ray);
  float size = surface.path.wall / pixel;
  float weight = surface.isCloud ? 1.0 : max(size * size, 1.0) * max(size * size, 1.0);
  ink += weight * vec4(colorOf(surface.path, gl_FragCoord.y / resolution.y), 1.0);
}

void main() {
  vec2 place = gl_FragCoord.xy + jitter - 0.5 * resolution;
  bool isBesideBar = barHeight > 0.0 && abs(place.y) > 0.5 * barHeight;
  if (barHeight > 0.0) place.y = 0.0;
  // It is long enough to cross a triangle in the plane, and no more.
  float reach = 0.01 * pixel;
  Ray ray = Ray(vec3(pixel * place, -reach), vec3(0.0, 0.0, 1.0), 0.0, isBesideBar ? 0.0 : 2.0 * reach);
  Hit hit;
  // A lattice has one hit. Other pieces add their ink as they are met, and end no ray.
  if (trace(ray, false, hit)) addInk(hit, ray);
  direct = ink.a > 0.0 ? ink / ink.a : vec4(0.0);
  guessed = vec4(0.0);
  bounced = vec4(0.0);
  notes = vec4(0.0, steps, 0.0, 0.0);
}`;

/**
 * It has only the code that this set needs.
 * @param {Description} description
 * @param {boolean} hasLines which need a width in pixels
 */
export function tracingShader({ rule, staging }, hasLines) {
  const needsWalls = rule.hasFaces || (staging.mode === LEVEL_MODE && !rule.hasShapes);
  const switches = {
    FLAT: !staging.solid,
    HAS_LINES: hasLines,
    HAS_FACES: staging.solid && rule.hasFaces,
    HAS_WALLS: staging.solid && needsWalls,
    ...Object.fromEntries(rule.bodies.map(({ kind }) => [`HAS_${kind.toUpperCase()}`, true])),
  };
  return [
    ...Object.entries(switches).flatMap(([name, isOn]) => (isOn ? [`#define ${name}`] : [])),
    `#define SPACE ${rule.space}`,
    COMMON,
    MARCHING,
    PATHS,
    ...(rule.isLattice ? [LATTICE] : [BODIES, PIECES]),
    TRACING,
    ...(staging.solid ? [LIGHT, INTEGRATOR] : [FLAT]),
  ].join("\n");
}
