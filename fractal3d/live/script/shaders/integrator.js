// One sample of a solid's picture: a short path, with a shadow ray for each light.
//
// A shader's calls are inlined. So all rays take turns in one loop, with one call of the tracer.

import { PROBE_LEVEL } from "./light.js";

export const INTEGRATOR = /* glsl */ `
uniform mat3 cameraAxes;  // right, up and forward
uniform float horizon;
uniform float shadowReach;
uniform vec4 cut;  // only points with cut.xyz . x <= cut.w show
uniform int scatterings;
uniform bool showsSky;
uniform vec3 hazeLight;
uniform float brightestBounce;
uniform float levelDither;
uniform bool isProbe;  // find room for a lamp that travels, and draw nothing

// What a ray is for
const int PATH = 0;
const int SHAFT = 1;
const int SHADOW = 2;
const int FLOOR_SHADOW = 3;

const float FILL = 0.09;  // of the lights: the guess at what other surfaces send back
const float DEEP_OPENNESS = 0.6;  // a surface that a scattered ray finds faces others
const float FADE_START = 0.45;  // of the way to the horizon
const float UNSHADOWED_GLOW = 0.5;  // a quick picture's guess at the share of haze that is lit

Ray clipped(Ray ray) {
  float climb = dot(ray.way, cut.xyz);
  float time = (cut.w - dot(ray.origin, cut.xyz)) / climb;
  if (climb < 0.0) ray.near = max(ray.near, time);
  if (climb > 0.0) ray.far = min(ray.far, time);
  return ray;
}

Ray leaving(Vertex vertex, vec3 way, float far) {
  return Ray(vertex.point + 0.7 * vertex.offset * vertex.normal, way, vertex.offset, far);
}

vec3 guessAt(Vertex vertex) {
  float fill = 1e-5;
  for (int number = 0; number < lightCount; number++) {
    fill += FILL * luminance(incident(number, vertex.point, vec2(0.5)).irradiance) / PI;
  }
  vec3 gloss = vertex.glossy * (ambient(reflect(-vertex.toViewer, vertex.normal)) + fill);
  return (vertex.diffuse * (ambient(vertex.normal) + fill) + gloss) * vertex.openness;
}

// A wide bundle of rays ahead of the camera, as in \`pictures/trace/placement.py\`.
Ray probeRay(out float weight) {
  vec2 pair = gl_FragCoord.xy / ${2 ** PROBE_LEVEL}.0;
  vec3 ahead = normalize(cameraAxes * vec3(-0.36, 0.15, 1.0));
  weight = 2.0 * (1.0 - pair.x);
  float turn = pair.y + 0.618034 * gl_FragCoord.x;
  return Ray(vec3(0.0), around(ahead, inversesqrt(1.0 + 1.44 * pair.x), turn), 0.0, 1.0);
}

void main() {
  vec2 place = pixel * (gl_FragCoord.xy + jitter - 0.5 * resolution);
  vec3 cameraWay = normalize(cameraAxes * vec3(place, 1.0));
  Ray ray = Ray(vec3(0.0), cameraWay, 0.0, horizon);
  float probeWeight;
  if (isProbe) ray = probeRay(probeWeight);
  direct = vec4(0.0);
  guessed = vec4(0.0);
  bounced = vec4(0.0);
  notes = vec4(0.0);

  Vertex vertex;
  Hit hit;
  int purpose = PATH;
  int bounce = -1;  // of the vertex
  vec3 weight = vec3(1.0);
  vec3 pending = vec3(0.0);  // what gets through if the ray meets nothing
  bool hasVertex = false;
  bool isCatcher = false;  // the vertex is on a floor of which only the shadow shows
  vec2 floorLight = vec2(0.0, 1e-20);  // what it gets, and what it would get in the open
  float end = horizon;  // of the camera's ray
  int nextShaft = 0;
  int nextLight = 0;
  int lastLight = 0;
  vec3 found = vec3(0.0);  // after a bounce

  for (int turn = 0; turn < 64; turn++) {
    Ray within = clipped(ray);
    bool isHit = trace(within, purpose != PATH, hit);
    if (isProbe) {
      direct = probeWeight * (isHit ? hit.time : 1.0) * vec4(ray.way, 1.0);
      return;
    }
    notes.y += float(steps);

    if (purpose != PATH) {
      // Where shadows have a reach, they fade over its second half.
      float share = isHit ? smoothstep(0.5, 1.0, hit.time / shadowReach) : 1.0;
      if (isHit && ray.far < shadowReach) share = 0.0;
      if (purpose == FLOOR_SHADOW) floorLight.x += share * pending.x;
      else if (bounce > 0) found += share * pending;
      else direct.rgb += share * pending;
    } else {
      bounce++;
      vec2 floorHit = isHit ? vec2(FAR, 0.0) : meetFloor(ray);
      float time = isHit ? hit.time : floorHit.x;
      float presence = isHit ? 1.0 : showsFloor ? floorHit.y : 0.0;
      if (isHit) {
        Surface surface = surfaceAt(hit, ray);
        if (within.near > ray.near && time <= within.near) {
          surface.normal = cut.xyz;
          surface.path.wall = FAR;
        }
        vertex = solidVertex(ray, time, surface, levelDither);
        if (bounce == 0) presence = 1.0 - smoothstep(FADE_START, 1.0, time / horizon);
      } else {
        vertex = floorVertex(ray, time);
      }
      isCatcher = bounce == 0 && !showsFloor && floorHit.y > 0.0;
      hasVertex = presence > 0.0 || isCatcher;
      vec3 behind = presence < 1.0 && (bounce > 0 || showsSky) ? (1.0 - presence) * skyAt(ray.way) : vec3(0.0);
      // An even glow would hide all form. This gives off as much, but more of it straight out.
      float facing = max(dot(vertex.normal, vertex.toViewer), 0.0);
      vec3 emitted = vertex.color * vertex.emission * (1.0 + 0.85 * (1.5 * facing - 1.0));
      nextLight = 0;
      lastLight = hasVertex ? lightCount : 0;

      if (bounce == 0) {
        if (presence > 0.0) end = time;
        float clearness = exp(-haze.x * max(end - haze.y, 0.0));
        vec3 veil = presence * (1.0 - clearness) * hazeLight;
        weight = vec3(presence * clearness);
        direct = vec4(behind + veil + weight * emitted, showsSky ? 1.0 : presence);
        if (presence > 0.0) guessed.rgb = weight * guessAt(vertex);
        float solid = isHit ? presence : 0.0;
        float skyShare = showsSky ? 1.0 - presence : 0.0;
        guessed.a = solid + 0.5 * skyShare * min(luminance(behind) / 0.4, 1.0);
        bounced.a = solid * (clearness * luminance(vertex.color) + 0.05) + 0.4 * skyShare;
        notes.x = luminance(veil);
        notes.z = isCatcher ? floorHit.y : 0.0;
        if (isCatcher) floorLight += luminance(ambient(up)) * vec2(scatterings == 0, 1.0);
      } else {
        found += weight * behind;
        weight *= presence;
        found += weight * emitted;
        if (hasVertex && bounce == scatterings) found += DEEP_OPENNESS * weight * guessAt(vertex);
        // One light stands for all.
        nextLight = int(randomPair(8 + bounce).x * float(lastLight));
        lastLight = min(nextLight + 1, lastLight);
      }
    }

    // The next ray: a shaft in the haze, a shadow, or the path's next leg.
    purpose = -1;
    while (purpose < 0 && haze.x > 0.0 && nextShaft < lightCount) {
      int number = nextShaft++;
      if (lightAxes[number].w == 0.0) continue;
      vec4 glow = glowOf(number, cameraWay, min(end, 1e4), randomPair(1).x);
      if (sampleNumber == 0) direct.rgb += UNSHADOWED_GLOW * glow.rgb;
      if (sampleNumber == 0 || largest(glow.rgb) < 1e-4) continue;
      Incident light = incident(number, glow.w * cameraWay, randomPair(2));
      ray = Ray(glow.w * cameraWay, light.shadowWay, 0.0, min(light.far, shadowReach));
      pending = glow.rgb;
      purpose = SHAFT;
    }
    while (purpose < 0 && nextLight < lastLight) {
      Incident light = incident(nextLight, vertex.point, randomPair(16 * bounce + 16 + nextLight));
      nextLight++;
      float facing = dot(light.toLight, vertex.normal);
      if (facing <= 0.0) continue;
      vec3 way = light.shadowWay - 2.0 * min(dot(light.shadowWay, vertex.normal), 0.0) * vertex.normal;
      ray = leaving(vertex, way, min(light.far, shadowReach));
      pending = weight * light.irradiance * reflected(vertex, light.toLight, light.alpha);
      if (bounce > 0) pending *= float(lightCount);
      purpose = isCatcher ? FLOOR_SHADOW : SHADOW;
      if (!isCatcher) continue;
      pending.x = luminance(light.irradiance) * facing / PI;
      floorLight.y += pending.x;
    }
    if (purpose < 0 && hasVertex && bounce < scatterings) {
      vec2 pair = randomPair(3 + bounce);
      vec3 share = vec3(0.0);
      vec3 way = isCatcher ? around(up, sqrt(pair.x), pair.y) : scattered(vertex, pair, share);
      ray = leaving(vertex, way, shadowReach);
      weight *= share;
      pending.x = luminance(ambient(up));
      purpose = isCatcher ? FLOOR_SHADOW : PATH;
      hasVertex = false;
    }
    if (purpose < 0) break;
  }

  bounced.rgb = scatterings == 0 ? guessed.rgb : min(found, brightestBounce);
  notes.w = notes.z * (1.0 - floorLight.x / floorLight.y);
  // One bad sample would spoil a pixel for good, and the exposure with it.
  bool isSound = largest(direct.rgb + bounced.rgb + guessed.rgb) + notes.w < 6e4;
  if (!isSound) direct.rgb = bounced.rgb = guessed.rgb = notes.xzw = vec3(0.0);
}`;
