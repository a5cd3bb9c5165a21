// Instances of a lattice. A voxel that is still larger than a pixel is a block with its own field.

import { FILLED } from "../tables/distances.js";
import { EDGE_TEXELS, MOST_BLOCKS } from "../tables/lattices.js";
import { STEP } from "../tables/steps.js";

export const LATTICE = /* glsl */ `
uniform int edges;
uniform float thinness;

const int MOST_BLOCKS = ${MOST_BLOCKS};

struct Block {
  Walk walk;
  vec3 sides;  // of a voxel, in the frame
  int levels;  // the address of its state's
  int level;
  int remaining;  // orders below its voxels; 0 too if they are as fine as need be
};

struct Hit {
  float time;
  float rank;  // the same
  int instance;
  vec3 normal;
  int blocks;
  vec4 cells[MOST_BLOCKS];  // with the level
};

// A long cell that is far thinner than a pixel would be missed, and its children even more so.
bool isFine(vec3 voxel, float smallEnough) {
  float thinnest = least(mix(voxel, vec3(FAR), equal(voxel, vec3(0.0))));
  return largest(voxel) <= smallEnough || thinnest <= thinness * smallEnough;
}

// The level goes by the block's own place, so that all rays meet the same voxels.
Block blockOf(int levels, int remaining, vec3 sides, vec3 point, vec3 way, float time, Ray inFrame) {
  vec3 center = inFrame.origin + time * inFrame.way + (0.5 - point) * sides;
  float smallEnough = detail * pixelAt(length(center) - 0.5 * length(sides));
  int last = min(int(recordAt(levels).x), remaining);
  int level = 0;
  vec4 field = recordAt(levels + 1);
  while (level < last && !isFine(sides / field.yzw, smallEnough)) field = recordAt(levels + 1 + ++level);
  vec3 voxel = sides / field.yzw;
  int below = isFine(voxel, smallEnough) ? 0 : remaining - level;
  return Block(walkIn(field, point, way, time), voxel, levels, level, below);
}

bool meetInstance(int instance, Ray inFrame, bool isShadow, inout Hit hit) {
  vec3 shift;
  mat3 linear = inverseOf(instance, shift);
  Ray ray = mapped(inFrame, linear, shift);
  vec3 crossed;
  float time = entryOf(ray, crossed);
  if (time == FAR) return false;

  vec4 sides = recordAt(instance + ${STEP.sides});
  int levels = int(recordAt(instance + ${STEP.sizes}).w);
  vec3 point = 0.5 + 0.5 * (ray.origin + time * ray.way);
  Block block = blockOf(levels, int(sides.w), sides.xyz, point, 0.5 * ray.way, time, inFrame);
  Block outer[MOST_BLOCKS - 1];
  int depth = 0;
  bool isBack = false;
  while (steps < MOST_STEPS) {
    uint voxel = isBack ? 1u : voxelIn(block.walk.field, block.walk.cell);
    if (voxel < ${FILLED}u) {
      isBack = !leap(block.walk, float(voxel), ray.far, crossed);
      if (isBack && depth == 0) return false;
      if (isBack) block = outer[--depth];
      continue;
    }
    Walk walk = block.walk;
    if (block.remaining > 0 && depth < MOST_BLOCKS - 1) {
      int inner = int(recordAt(edges + ${EDGE_TEXELS} * int(voxel - ${FILLED}u)).x);
      outer[depth++] = block;
      block = blockOf(inner, block.remaining, block.sides, walk.point - walk.cell, walk.way, walk.time, inFrame);
      continue;
    }
    hit.time = hit.rank = walk.time;
    if (isShadow) return true;
    hit.instance = instance;
    hit.normal = -crossed * sign(walk.way);
    hit.blocks = depth + 1;
    for (int k = 0; k < MOST_BLOCKS - 1; k++) {
      hit.cells[k] = k < depth ? vec4(outer[k].walk.cell, outer[k].level) : vec4(walk.cell, block.level);
    }
    hit.cells[MOST_BLOCKS - 1] = vec4(walk.cell, block.level);
    return true;
  }
  return false;
}

Surface surfaceAt(Hit hit, Ray ray) {
  vec3 point = ray.origin + hit.time * ray.way;
  float footprint = pixelAt(length(point));
  vec4 sizes = recordAt(hit.instance + ${STEP.sizes});
  Path path = NO_PATH;

  // Down from the instance. A cell that lies on no wall of its parent has a wall of its own.
  int levels = int(sizes.w);
  vec3 sides = recordAt(hit.instance + ${STEP.sides}).xyz;
  float colorSize = sizes.z;
  path.wall = sizes.y;
  for (int k = 0; k < hit.blocks; k++) {
    vec3 cell = hit.cells[k].xyz;
    int level = int(hit.cells[k].w);
    vec3 within = recordAt(levels + 1 + level).yzw;
    for (; level > 0; level--) {
      vec4 first = recordAt(levels + 2);
      within = round(within / first.yzw);
      vec3 own = floor((cell + 0.5) / within);
      cell -= own * within;
      int edge = edges + ${EDGE_TEXELS} * int(voxelIn(first, own) - ${FILLED}u);
      vec4 child = recordAt(edge);
      levels = int(child.x);
      sides /= first.yzw;
      colorSize *= child.w;
      addEdge(path, recordAt(edge + 1).rgb, child.y, child.z, colorSize);
      float fromWall = dot(max(hit.normal, 0.0), first.yzw - 1.0) - dot(hit.normal, own);
      if (fromWall > 0.5) path.wall = largest(sides);
    }
  }

  // And up from it.
  bool isOnWall = path.wall == sizes.y;
  for (int address = hit.instance; address != 0; address = int(sizes.x)) {
    vec4 kin;
    sizes = addStep(path, address, 1.0, kin);
    if (!isOnWall) continue;
    vec3 shift;
    mat3 linear = inverseOf(address, shift);
    isOnWall = dot(linear * point + shift, hit.normal) > 1.0 - 1e-3;
    if (isOnWall) path.wall = sizes.y;
  }
  return Surface(path, hit.normal, 1.0, false, 0.05 * footprint);
}`;
