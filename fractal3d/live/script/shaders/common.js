// What all shaders share.

import { ROW, ROW_BITS } from "../tables/pool.js";

/** One triangle that covers the picture. */
export const COVER = /* glsl */ `
void main() {
  gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}`;

export const COMMON = /* glsl */ `
precision highp float;
precision highp int;
precision highp sampler2D;
precision highp usampler2D;

const float PI = 3.14159265;
const float FAR = 1e9;

uniform sampler2D records;
uniform int rampStops;

ivec2 texelAt(int address) {
  return ivec2(address & ${ROW - 1}, address >> ${ROW_BITS});
}

vec4 recordAt(int address) {
  return texelFetch(records, texelAt(address), 0);
}

vec3 onRamp(int address, float shade) {
  float place = clamp(shade, 0.0, 1.0) * float(rampStops - 1);
  int stop = min(int(place), rampStops - 2);
  return mix(recordAt(address + stop).rgb, recordAt(address + stop + 1).rgb, place - float(stop));
}

float largest(vec3 v) {
  return max(v.x, max(v.y, v.z));
}

float least(vec3 v) {
  return min(v.x, min(v.y, v.z));
}

float luminance(vec3 color) {
  return dot(color, vec3(0.2126, 0.7152, 0.0722));
}`;
