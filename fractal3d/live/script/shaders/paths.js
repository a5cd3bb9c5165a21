// The color of a path of pieces, as `coloring/kernels.py` has it. Its steps may come in any order.

import { STEP } from "../tables/steps.js";

export const PATHS = /* glsl */ `
const int OWN = 0;
const int PIECE = 1;
const int LEVEL = 2;
const int POSITION = 3;
const float WEIGHTED_ORDER = 5.0;

uniform int mode;
uniform int ramp;
uniform int calmRamp;
uniform float calmness;
uniform bool isPalette;
uniform float fading;
uniform float scale;  // pieces of this size decide the color
uniform float pieceSize;  // in scales: a piece no larger picks the material

struct Path {
  float shadeSum;
  float weightSum;
  vec3 color;
  float finest;  // the size of the piece whose color that is, in a palette
  float rank;
  float rankedSize;
  float wall;  // the size of the largest piece on whose wall the hit lies
};

const Path NO_PATH = Path(0.5e-12, 1e-12, vec3(1.0), FAR, 0.0, 0.0, 0.0);

// What a camera sees.
struct Surface {
  Path path;
  vec3 normal;
  float skyVisibility;
  bool isCloud;
  float offset;  // how far away a new ray must start
};

void addEdge(inout Path path, vec3 color, float shade, float rank, float colorSize) {
  float size = colorSize / scale;
  float room = max(2.0 - size, 0.0);
  float weight = size < 1.0 ? size * size : room * room * (3.0 - 2.0 * room);
  path.shadeSum += weight * shade;
  path.weightSum += weight;
  if (size <= pieceSize && size > path.rankedSize) {
    path.rank = rank;
    path.rankedSize = size;
  }
  if (!isPalette) {
    float level = fading * log(size + 1e-30);
    float strength = fading == 0.0 ? 1.0 : clamp(min(level + 1.0, WEIGHTED_ORDER - level), 0.0, 1.0);
    path.color *= mix(vec3(1.0), color, strength);
  } else if (size < path.finest) {
    path.color = color;
    path.finest = size;
  }
}

// Also returns the step's parent, size, size for colors and content.
vec4 addStep(inout Path path, int address, float colorUnit, out vec4 kin) {
  vec4 sizes = recordAt(address + ${STEP.sizes});
  vec4 color = recordAt(address + ${STEP.color});
  kin = recordAt(address + ${STEP.kin});
  if (color.a >= 0.0) addEdge(path, color.rgb, color.a, kin.x, sizes.z * colorUnit);
  return sizes;
}

// The height runs from 0 to 1.
vec3 colorOf(Path path, float height) {
  if (mode == OWN) return path.color;
  float shade = 0.0;
  if (mode == PIECE) shade = path.shadeSum / path.weightSum;
  if (mode == LEVEL) shade = 1.25 * (1.0 - sqrt(sqrt(min(path.wall / (3.0 * scale), 1.0))));
  if (mode == POSITION) shade = height;
  return mix(onRamp(ramp, shade), onRamp(calmRamp, shade), calmness);
}

// The face of a piece's leaf that a point lies on or above and that faces the ray: its normal and
// the point's height. The point is in the piece's box, into which \`linear\` leads from the frame.
vec4 wallAt(vec4 kin, mat3 linear, vec3 point, vec3 way) {
  vec4 highest = vec4(0.0, 0.0, 0.0, -FAR);
  for (int k = 0; k < int(kin.z); k++) {
    vec4 plane = recordAt(int(kin.y) + k);
    vec3 normal = plane.xyz * linear;
    vec4 wall = vec4(normal, dot(plane.xyz, point) + plane.w) / length(normal);
    if (wall.w > highest.w && dot(normal, way) < 0.0) highest = wall;
  }
  return highest;
}`;
