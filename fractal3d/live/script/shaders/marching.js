// Rays through hierarchies and fields. A time is a distance in the frame, whatever the ray's space.

import { NODE_TEXELS } from "../tables/bvh.js";
import { NEAREST_DETAIL } from "../tables/instances.js";

export const MARCHING = /* glsl */ `
uniform usampler2D voxels;
uniform float pixel;  // its size at a distance of 1
uniform float detail;  // in pixels: voxels are no larger than this

// A ray gives up after so many steps, and meets nothing.
const int MOST_STEPS = 3000;
int steps;

struct Ray {
  vec3 origin;
  vec3 way;
  float near;
  float far;
};

uint voxelAt(int address) {
  return texelFetch(voxels, texelAt(address), 0).r;
}

uint voxelIn(vec4 field, vec3 cell) {
  return voxelAt(int(field.x) + int(cell.x + field.y * (cell.y + field.z * cell.z)));
}

float pixelAt(float range) {
#ifdef FLAT
  return pixel;
#else
  return pixel * max(range, ${NEAREST_DETAIL});
#endif
}

vec3 nonzero(vec3 way) {
  return mix(way, vec3(1e-18), lessThan(abs(way), vec3(1e-18)));
}

// The linear part of a step's inverse, and its translation.
mat3 inverseOf(int address, out vec3 shift) {
  vec4 x = recordAt(address);
  vec4 y = recordAt(address + 1);
  vec4 z = recordAt(address + 2);
  shift = vec3(x.w, y.w, z.w);
  return transpose(mat3(x.xyz, y.xyz, z.xyz));
}

Ray mapped(Ray ray, mat3 linear, vec3 shift) {
  return Ray(linear * ray.origin + shift, nonzero(linear * ray.way), ray.near, ray.far);
}

// The next entry of a hierarchy whose box the ray meets, or 0.
int nextEntry(inout int node, Ray ray, vec3 margin, out vec3 center) {
  vec3 pace = 1.0 / ray.way;
  center = vec3(0.0);
  while (node != 0 && steps < MOST_STEPS) {
    steps++;
    vec4 low = recordAt(node);
    vec4 high = recordAt(node + 1);
    vec3 toLow = (low.xyz - margin - ray.origin) * pace;
    vec3 toHigh = (high.xyz + margin - ray.origin) * pace;
    bool meets = max(largest(min(toLow, toHigh)), ray.near) <= min(least(max(toLow, toHigh)), ray.far);
    node = meets && high.w == 0.0 ? node + ${NODE_TEXELS} : int(low.w);
    if (meets && high.w != 0.0) {
      center = 0.5 * (low.xyz + high.xyz);
      return int(high.w);
    }
  }
  return 0;
}

// A ray on its way through a field, in units of its voxels.
struct Walk {
  vec4 field;  // its address, and its voxels along each axis
  vec3 point;
  vec3 way;
  vec3 cell;
  float time;
};

vec3 axisOfLeast(vec3 v) {
  return v.x <= v.y && v.x <= v.z ? vec3(1, 0, 0) : v.y <= v.z ? vec3(0, 1, 0) : vec3(0, 0, 1);
}

// The point and the way are in the unit cube.
Walk walkIn(vec4 field, vec3 point, vec3 way, float time) {
  vec3 shape = field.yzw;
  return Walk(field, point * shape, way * shape, clamp(floor(point * shape), vec3(0.0), shape - 1.0), time);
}

// Where a ray enters the cube [-1, 1]^3, and across which axis. FAR if it does not.
float entryOf(Ray ray, out vec3 crossed) {
  vec3 middle = -ray.origin / ray.way;
  vec3 reach = 1.0 / abs(ray.way);
  crossed = axisOfLeast(reach - middle);
#ifdef FLAT
  bool holds = largest(abs(ray.origin)) <= 1.0;
  return holds ? 0.0 : FAR;
#else
  float entry = max(largest(middle - reach), ray.near);
  return entry <= min(least(middle + reach), ray.far) ? entry : FAR;
#endif
}

// Leave the cube that reaches so many empty voxels around the walk's own. Returns false at the end.
bool leap(inout Walk walk, float room, float far, out vec3 crossed) {
  steps++;
  vec3 low = walk.cell - (room - 1.0);
  vec3 high = walk.cell + room;
  bvec3 rises = greaterThan(walk.way, vec3(0.0));
  vec3 times = (mix(low, high, rises) - walk.point) / walk.way;
  float time = max(least(times), 0.0);
  crossed = axisOfLeast(times);
  walk.point += time * walk.way;
  walk.time += time;
  vec3 beside = clamp(floor(walk.point), low, high - 1.0);
  walk.cell = mix(beside, mix(low - 1.0, high, rises), bvec3(crossed));
#ifdef FLAT
  return false;
#else
  return least(walk.cell) >= 0.0 && largest(walk.cell - walk.field.yzw) < 0.0 && walk.time < far;
#endif
}`;
