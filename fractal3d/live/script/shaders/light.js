// Materials, lights, the sky, the floor and haze, as `pictures/lighting/` has them.

import { MATERIAL_TEXELS } from "../tables/tables.js";

/** A lamp with no position may be in two places, as the camera passes from outside to inside. */
const MOST_LIGHTS = 12;

export const LIGHT_KINDS = { sun: 0, lamp: 1, panel: 2, lampAhead: 3 };
/** The picture in which a lamp that travels looks for room has 2^this rays a side. */
export const PROBE_LEVEL = 4;

export const LIGHT = /* glsl */ `
uniform int sampleNumber;  // 0 for a quick picture, which has no noise

uniform int materials;
uniform int floorMaterial;
uniform int choices;
uniform ivec2 choiceShape;  // levels and pieces
uniform float levelRatio;
uniform float hollowness;

uniform int lightCount;
uniform vec4 lightPlaces[${MOST_LIGHTS}];  // a position or a direction, and the kind
uniform vec4 lightColors[${MOST_LIGHTS}];  // the intensity, and the radius
uniform vec4 lightAxes[${MOST_LIGHTS}];  // the way that a panel faces, and the glow
uniform sampler2D probe;

uniform int sky;
uniform int skyRows;
uniform mat3 skyAxes;
uniform float skyPower;
uniform vec3 ambientMean;
uniform mat3 ambientSlopes;

uniform vec3 up;
uniform vec4 subject;  // its center and radius
uniform vec4 ground;  // the floor's height, and the center that it fades from
uniform vec2 groundFade;  // in the whole set's radius: 1 over that, and how much floor there is
uniform bool showsFloor;

uniform vec3 haze;  // its density, and where it starts and ends
uniform vec3 hazeTint;

// Pairs of the R2 sequence, which each pixel and use shifts by its own hash.
vec2 randomPair(int use) {
  if (sampleNumber == 0) return vec2(0.5);
  uvec3 hash = uvec3(gl_FragCoord.xy, use) * 1664525u + 1013904223u;
  for (int mixing = 0; mixing < 2; mixing++) {
    hash.x += hash.y * hash.z;
    hash.y += hash.z * hash.x;
    hash.z += hash.x * hash.y;
    hash ^= hash >> 16u;
  }
  return fract(vec2(hash.xy >> 8u) / 16777216.0 + float(sampleNumber) * vec2(0.7548777, 0.5698403));
}

// A direction at this cosine to an axis.
vec3 around(vec3 axis, float cosine, float turn) {
  vec3 first = normalize(cross(axis, abs(axis.x) < 0.6 ? vec3(1.0, 0.0, 0.0) : vec3(0.0, 1.0, 0.0)));
  vec3 aside = cos(2.0 * PI * turn) * first + sin(2.0 * PI * turn) * cross(axis, first);
  return cosine * axis + sqrt(max(1.0 - cosine * cosine, 0.0)) * aside;
}

vec3 skyTexel(ivec2 cell) {
  int columns = 2 * skyRows;
  return recordAt(sky + clamp(cell.y, 0, skyRows - 1) * columns + (cell.x + columns) % columns).rgb;
}

vec3 skyAt(vec3 way) {
  vec3 own = way * skyAxes;
  vec2 angles = vec2(PI - atan(own.y, own.x + 1e-12), acos(clamp(own.z, -1.0, 1.0)));
  vec2 place = angles * float(skyRows) / PI - 0.5;
  ivec2 cell = ivec2(floor(place));
  vec2 share = fract(place);
  vec3 above = mix(skyTexel(cell), skyTexel(cell + ivec2(1, 0)), share.x);
  vec3 below = mix(skyTexel(cell + ivec2(0, 1)), skyTexel(cell + 1), share.x);
  return skyPower * mix(above, below, share.y);
}

// The radiance of white that faces this way under the open sky.
vec3 ambient(vec3 normal) {
  return skyPower * max(ambientMean + ambientSlopes * normal, 0.15 * ambientMean);
}

// The time to the floor from above, and how much floor there is.
vec2 meetFloor(Ray ray) {
  float time = (ground.x - dot(ray.origin, up)) / dot(ray.way, up);
  if (!(dot(ray.way, up) < 0.0 && time > 0.0 && groundFade.y > 0.0)) return vec2(FAR, 0.0);
  float radii = distance(ray.origin + time * ray.way, ground.yzw) * groundFade.x;
  float presence = 1.0 - (showsFloor ? smoothstep(1.1, 4.5, radii) : smoothstep(1.6, 3.2, radii));
  return vec2(time, groundFade.y * (showsFloor ? presence * presence : presence));
}

struct Vertex {
  vec3 point;
  vec3 normal;
  vec3 toViewer;
  float offset;
  vec3 color;
  vec3 diffuse;  // the albedo of the base
  vec3 glossy;  // that of the gloss
  vec4 fresnel;  // Schlick's reflectances: straight on, and when grazed
  float alpha;
  float emission;
  float openness;  // a guess at how much of the sky it sees
};

Vertex vertexOf(Ray ray, float time, Surface surface, int material, vec3 color, float openness) {
  int address = materials + ${MATERIAL_TEXELS} * material;
  vec4 own = recordAt(address);
  vec4 finish = recordAt(address + 1);  // alpha, metallic, emission, coat
  float grazing = recordAt(address + 2).x;
  color = mix(color, own.rgb, own.a);
  // Facets that are finer than a pixel make a surface rough.
  float alpha = max(finish.x, surface.isCloud ? 0.144 : 0.0);
  vec3 straight = mix(vec3(finish.w), color, finish.y);
  // Karis's fit of the gloss's albedo (2014).
  float cosine = clamp(-dot(surface.normal, ray.way), 1e-4, 1.0);
  vec4 fit = sqrt(alpha) * vec4(-1.0, -0.0275, -0.572, 0.022) + vec4(1.0, 0.0425, 1.04, -0.04);
  vec2 terms = vec2(-1.04, 1.04) * (min(fit.x * fit.x, exp2(-9.28 * cosine)) * fit.x + fit.y) + fit.zw;
  vec3 glossy = straight * terms.x + grazing * terms.y;
  vec3 diffuse = (1.0 - finish.y) * color * (1.0 - finish.w * terms.x - grazing * terms.y);
  return Vertex(
    ray.origin + time * ray.way, surface.normal, -ray.way, surface.offset,
    color, diffuse, glossy, vec4(straight, grazing), alpha, finish.z, openness);
}

Vertex solidVertex(Ray ray, float time, Surface surface, float dither) {
  float wall = surface.path.wall / scale;
  float level = max(1.0 + log(wall + 1e-30) / log(levelRatio), 0.0) + dither;
  if (surface.isCloud) level = 6.0 * max(0.85 - surface.skyVisibility, 0.0) + 0.5;
  ivec2 choice = min(ivec2(level, surface.path.rank), choiceShape - 1);
  int material = int(recordAt(choices + choice.x * choiceShape.y + choice.y).x);
  float height = 0.5 + dot(ray.origin + time * ray.way - subject.xyz, up) / (1.5 * subject.w);
  float hole = surface.isCloud ? 0.6 : sqrt(min(wall * levelRatio, 1.0));
  float openness = surface.skyVisibility * (1.0 - hollowness * (1.0 - hole));
  return vertexOf(ray, time, surface, material, colorOf(surface.path, height), openness);
}

Vertex floorVertex(Ray ray, float time) {
  return vertexOf(ray, time, Surface(NO_PATH, up, 1.0, false, 0.0), floorMaterial, vec3(1.0), 1.0);
}

// The BSDF times the cosine: GGX over a diffuse base. A light's own width widens its highlight.
vec3 reflected(Vertex vertex, vec3 toLight, float lightAlpha) {
  vec2 cosines = max(vec2(dot(vertex.normal, toLight), dot(vertex.normal, vertex.toViewer)), 1e-4);
  float squared = min(vertex.alpha * vertex.alpha + lightAlpha * lightAlpha, 1.0);
  vec3 halfway = normalize(toLight + vertex.toViewer);
  float facing = dot(halfway, vertex.normal);
  float spread = 1.0 + min(facing * facing, 1.0) * (squared - 1.0);
  vec2 masking = cosines + sqrt(squared + (1.0 - squared) * cosines * cosines);
  float edge = pow(max(1.0 - dot(halfway, toLight), 0.0), 5.0);
  vec3 fresnel = mix(vertex.fresnel.rgb, vertex.fresnel.aaa, edge);
  return (vertex.diffuse + fresnel * squared / (spread * spread * masking.x * masking.y)) * cosines.x / PI;
}

// A way on from the vertex, and its weight.
vec3 scattered(Vertex vertex, vec2 pair, out vec3 weight) {
  float glossy = luminance(vertex.glossy);
  float chance = glossy / (glossy + luminance(vertex.diffuse) + 1e-9);
  if (pair.x >= chance) {
    weight = vertex.diffuse / (1.0 - chance);
    return around(vertex.normal, sqrt((pair.x - chance) / (1.0 - chance)), pair.y);
  }
  weight = vertex.glossy / chance;
  float share = pair.x / chance;
  float cosine = sqrt((1.0 - share) / (1.0 + (vertex.alpha * vertex.alpha - 1.0) * share));
  vec3 way = reflect(-vertex.toViewer, around(vertex.normal, cosine, pair.y));
  return way - 2.0 * min(dot(way, vertex.normal), 0.0) * vertex.normal;
}

struct Light {
  int kind;
  vec3 place;
  vec3 intensity;
  float radius;
};

Light lightOf(int number) {
  vec4 place = lightPlaces[number];
  vec4 color = lightColors[number];
  if (int(place.w) != ${LIGHT_KINDS.lampAhead}) return Light(int(place.w), place.xyz, color.rgb, color.a);
  vec4 room = texelFetch(probe, ivec2(0), ${PROBE_LEVEL});
  float size = max(room.w, 0.02);
  return Light(${LIGHT_KINDS.lamp}, 0.6 * room.xyz, color.rgb * size * size, color.a * size);
}

struct Incident {
  vec3 irradiance;  // on a surface that faces it
  vec3 toLight;
  float alpha;
  vec3 shadowWay;  // toward a random point of the light
  float far;
};

Incident incident(int number, vec3 point, vec2 pair) {
  Light light = lightOf(number);
  bool isSun = light.kind == ${LIGHT_KINDS.sun};
  vec3 toLight = isSun ? light.place : normalize(light.place - point);
  float range = isSun ? 1.0 : max(distance(light.place, point), light.radius);
  vec3 irradiance = light.intensity / (range * range);
  if (light.kind == ${LIGHT_KINDS.panel}) irradiance *= max(-dot(toLight, lightAxes[number].xyz), 0.0);
  float spread = light.radius / range;
  float cosine = sampleNumber == 0 ? 1.0 : inversesqrt(1.0 + pair.x * spread * spread);
  float far = isSun ? FAR : range - light.radius;
  return Incident(irradiance, toLight, 0.5 * spread, around(toLight, cosine, pair.y), far);
}

// Henyey and Greenstein's, with 1 for the same in all directions.
float phase(float cosine) {
  return 0.6975 * pow(1.3025 - 1.1 * cosine, -1.5);
}

// What the haze along a camera ray scatters of a light if nothing is in its way, and a time on the
// ray that is drawn in proportion to that.
vec4 glowOf(int number, vec3 way, float end, float chance) {
  Light light = lightOf(number);
  vec3 glow = light.intensity * lightAxes[number].w * 0.6 / (4.0 * PI);
  if (light.kind == ${LIGHT_KINDS.sun}) {
    float opacity = 1.0 - exp(-haze.x * max(min(end, haze.z) - haze.y, 0.0));
    float time = haze.y - log(1.0 - chance * opacity) / haze.x;
    return vec4(glow * hazeTint * opacity * phase(dot(way, light.place)), time);
  }
  float nearest = dot(light.place, way);
  float aside = length(vec2(distance(light.place, nearest * way), max(0.08 * light.radius, 0.003)));
  vec2 angles = atan((vec2(0.0, end) - nearest) / aside);
  float dimming = exp(-haze.x * (max(min(nearest, end) - haze.y, 0.0) + aside));
  float share = phase(-sin(angles.x)) * haze.x * dimming * (angles.y - angles.x) / aside;
  return vec4(glow * share, nearest + aside * tan(mix(angles.x, angles.y, chance)));
}`;
