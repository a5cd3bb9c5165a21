// From the means of samples to pixels, as `pictures/framebuffer/` does it.

import { COMMON } from "./common.js";

/** The meter's picture has 2^this cells a side. */
export const METER_LEVEL = 6;
export const BLOOM_ROWS = 128;
const BLOOM_OCTAVES = 6;

const SAMPLES = /* glsl */ `
uniform sampler2D direct;
uniform sampler2D guessed;
uniform sampler2D bounced;
uniform sampler2D notes;
uniform sampler2D light;
uniform sampler2D meter;
uniform vec2 resolution;  // of what is being written
uniform float exposure;  // a factor
uniform bool meters;
out vec4 result;

// From the light that falls on the set, so that a dark set stays dark.
float totalExposure() {
  vec4 metering = texelFetch(meter, ivec2(0), ${METER_LEVEL});
  if (!meters || metering.y <= 0.0) return exposure;
  float lacking = log2(0.62 * metering.x / metering.y);
  float certainty = metering.x / (metering.x + 0.001);
  return exposure * exp2(min(certainty * (lacking - clamp(0.3 * lacking, -0.5, 1.3)), 7.0));
}`;

/** Bounced light is the smooth guess, times a blurred ratio of the true light to that guess. */
export const RESOLVING = /* glsl */ `${COMMON}${SAMPLES}
uniform int samples;  // of the bounced light

void main() {
  ivec2 center = ivec2(gl_FragCoord.xy);
  vec4 own = texelFetch(direct, center, 0);
  vec3 guess = texelFetch(guessed, center, 0).rgb;
  vec2 ownFloor = texelFetch(notes, center, 0).zw;
  // The guess counts as a sample at first, so that noise does not burst in.
  float prior = 6.0 / float(1 + samples * samples * samples);
  vec3 found = prior * guess + 1e-6;
  vec3 expected = found;
  vec2 floorSums = 1e-3 * ownFloor;
  int reach = samples == 0 || own.a + ownFloor.x == 0.0 ? -1 : samples < 24 ? 2 : 1;
  int stride = samples < 4 ? 2 : 1;
  for (int y = -reach; y <= reach; y++) {
    for (int x = -reach; x <= reach; x++) {
      ivec2 texel = clamp(center + stride * ivec2(x, y), ivec2(0), ivec2(resolution) - 1);
      vec3 other = texelFetch(guessed, texel, 0).rgb;
      float unlike = largest(abs(other - guess)) / (largest(other + guess) + 1e-6);
      float weight = (x == 0 && y == 0 ? 1.0 + 0.25 * float(samples) : 1.0) / (1.0 + 200.0 * unlike * unlike);
      found += weight * texelFetch(bounced, texel, 0).rgb;
      expected += weight * other;
      floorSums += texelFetch(notes, texel, 0).zw;
    }
  }
  // The root, because alpha is blended as it looks and not as light adds up.
  float lit = clamp(1.0 - floorSums.y / (floorSums.x + 1e-9), 0.0, 1.0);
  float shadow = 0.62 * ownFloor.x * (1.0 - sqrt(lit));
  result = vec4(own.rgb + guess * found / expected, min(own.a + shadow, 1.0));
}`;

/** Its mean is the set's cover, that times the light that falls on it, and the march steps. */
export const METERING = /* glsl */ `${COMMON}${SAMPLES}
void main() {
  result = vec4(0.0);
  for (int k = 0; k < 9; k++) {
    vec2 place = (floor(gl_FragCoord.xy) + (vec2(k % 3, k / 3) + 0.5) / 3.0) / resolution;
    float radiance = luminance(texture(light, place).rgb) + 1e-9;
    vec4 noted = texture(notes, place);
    float cover = texture(guessed, place).a * max(1.0 - noted.x / radiance, 0.0);
    float incident = min(max(radiance - noted.x, 0.0) / (texture(bounced, place).a + 1e-6), 4.0);
    result += vec4(cover, cover * incident, noted.y, 0.0) / 9.0;
  }
}`;

export const BRIGHT_PARTS = /* glsl */ `${COMMON}${SAMPLES}
void main() {
  float gain = totalExposure();
  result = vec4(0.0);
  for (int k = 0; k < 9; k++) {
    vec2 place = (floor(gl_FragCoord.xy) + (vec2(k % 3, k / 3) + 0.5) / 3.0) / resolution;
    vec3 color = gain * texture(light, place).rgb;
    float peak = largest(color);
    result.rgb += color * peak * peak / (peak * peak + 1.44) / (1.0 + peak / 30.0) / 9.0;
  }
}`;

export const DEVELOPING = /* glsl */ `${COMMON}${SAMPLES}
uniform sampler2D bright;
uniform float bloom;
uniform ivec2 backdrop;  // its ramp, and whether that is radial
uniform ivec2 closeupBackdrop;
uniform float backdropShare;

// A filmic curve on the largest channel. The others follow it, which keeps the hue.
vec3 toned(vec3 color) {
  const float SHOULDER = 0.55;
  float gray = least(color);
  color -= 0.025 * gray / (gray + 0.025 / 0.6);
  float gain = 1.0 - 0.3 * 0.06 / (largest(color) + 0.06);
  float peak = gain * largest(color);
  if (peak <= SHOULDER) return gain * color;
  float room = 1.0 - SHOULDER;
  float limited = 1.0 - room * room / (peak - SHOULDER + room);
  vec3 roots = 1.0 - (1.0 - sqrt(color * gain / peak)) / (1.0 + 0.22 * (peak - limited));
  return limited * roots * roots;
}

vec3 backdropAt(ivec2 own, vec2 place) {
  float shade = own.y == 1 ? smoothstep(0.0, 1.0, sqrt(2.0) * length(place - 0.5)) : 1.0 - place.y;
  return onRamp(own.x, shade);
}

vec3 toLinear(vec3 color) {
  return mix(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, lessThan(color, vec3(0.04045)));
}

vec3 toSrgb(vec3 color) {
  return mix(1.055 * pow(color, vec3(1.0 / 2.4)) - 0.055, 12.92 * color, lessThan(color, vec3(0.0031308)));
}

// Each octave is read at four places, which hides its texels.
vec3 bloomAt(vec2 place) {
  vec3 sum = vec3(0.0);
  for (int octave = 0; octave < ${BLOOM_OCTAVES}; octave++) {
    vec2 reach = 0.5 / vec2(textureSize(bright, octave));
    for (int k = 0; k < 4; k++) {
      sum += textureLod(bright, place + reach * vec2(2 * (k % 2) - 1, 2 * (k / 2) - 1), float(octave)).rgb;
    }
  }
  return sum * 0.5 * bloom / ${4 * BLOOM_OCTAVES}.0;
}

void main() {
  vec2 place = gl_FragCoord.xy / resolution;
  vec4 own = texelFetch(light, ivec2(gl_FragCoord.xy), 0);
  vec3 color = totalExposure() * own.rgb;
  if (bloom > 0.0) color += bloomAt(place);
  color = max(toned(max(color, 0.0)), 0.0);
  vec3 behind = toLinear(mix(backdropAt(backdrop, place), backdropAt(closeupBackdrop, place), backdropShare));
  // Something dark over a light backdrop is blended by its root, about as it looks.
  vec3 lost = max(sqrt(own.a * behind) - sqrt(color), 0.0);
  color += (1.0 - own.a) * (behind - lost * lost);
  float dither = fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403))) - 0.5;
  result = vec4(toSrgb(clamp(color, 0.0, 1.0)) + 0.9 * dither / 255.0, 1.0);
}`;

/** A flat picture is blended in sRGB. */
export const COMPOSITING = /* glsl */ `${COMMON}${SAMPLES}
uniform vec3 background;
uniform float boldness;  // a factor on the ink

void main() {
  vec4 ink = texelFetch(direct, ivec2(gl_FragCoord.xy), 0);
  ink *= min(boldness, 1.0 / max(ink.a, 1e-6));
  result = vec4(ink.rgb + (1.0 - ink.a) * background, 1.0);
}`;
