// Instances of any other set: through the hierarchy of a cut, to the fields of its pieces and to
// its parts.

import { NORMAL_BITS } from "../tables/bodies.js";
import { FILLED } from "../tables/distances.js";
import { STROKE } from "../tables/instances.js";
import { STEP } from "../tables/steps.js";

export const PIECES = /* glsl */ `
uniform int finestLevel;

// The look of a cloud, as in \`tracers/ancestry.py\`.
const float FAVORED_FOOTPRINTS = 24.0;
const float TILT_TO_VIEWER = 0.03;

#ifdef FLAT
const float TIE = 0.0;
#else
const float TIE = 1.0;
#endif

struct Hit {
  float time;
  float rank;  // a little later, and more so for a small thing: of faces in one plane the largest shows
  int instance;
  int item;
  uint link;  // of a voxel
  float voxel;  // its size; 0 on a part
  vec3 normal;  // in the item's cube: of a part, or of the voxel's face
};

// Only along the axes that the set has.
vec3 rowLengths(mat3 m) {
  return sqrt(m[0] * m[0] + m[1] * m[1] + m[2] * m[2]) * vec3(1, SPACE > 1, SPACE > 2);
}

#ifdef FLAT
void addInk(Hit hit, Ray ray);
#endif

bool meetInstance(int instance, Ray inFrame, bool isShadow, inout Hit hit) {
  vec3 eye;
  mat3 linear = inverseOf(instance, eye);
  Ray ray = mapped(inFrame, linear, eye);
  vec4 sizes = recordAt(instance + ${STEP.sizes});
  vec4 sides = recordAt(instance + ${STEP.sides});
  int node = int(sizes.w + sides.w * dot(vec3(lessThan(ray.way, vec3(0.0))), vec3(1.0, 2.0, 4.0)));
  vec3 margin = vec3(0.0);
#ifdef HAS_LINES
  float stroke = ${STROKE} * pixelAt(0.5 * length(eye * sides.xyz));
  margin = stroke * rowLengths(linear);
#endif
  bool isHit = false;
  vec3 center;
  for (int item; !(isHit && isShadow) && (item = nextEntry(node, ray, margin, center)) != 0; ) {
    vec3 shift;
    mat3 inner = inverseOf(item, shift);
    Ray own = mapped(ray, inner, shift);
    vec4 content = recordAt(item + ${STEP.sizes});
    float size = sizes.y * content.y;
    if (content.w < 0.0) {
      vec4 crossing = crossBody(int(-content.w), own, inner * linear);
      float footprint = pixelAt(length(inFrame.origin + crossing.w * inFrame.way));
      float rank = crossing.w + TIE * footprint * footprint / (0.1 * size + footprint);
      if (rank > ray.far) continue;
      hit = Hit(crossing.w, rank, instance, item, 0u, 0.0, crossing.xyz);
    } else {
#ifdef HAS_LINES
      // A piece is no thinner than a dot.
      vec3 widening = max(0.7 * stroke * rowLengths(inner * linear), 1.0);
      own = Ray(own.origin / widening, own.way / widening, own.near, own.far);
#endif
      vec3 crossed;
      float time = entryOf(own, crossed);
      if (time == FAR) continue;
      // The level goes by the piece's own place, so that all rays meet the same voxels.
      float smallEnough = detail * pixelAt(0.5 * length((center - eye) * sides.xyz));
      float level = clamp(ceil(log2(size / smallEnough)), 0.0, float(finestLevel));
      vec3 point = 0.5 + 0.5 * (own.origin + time * own.way);
      Walk walk = walkIn(recordAt(int(content.w + level)), point, 0.5 * own.way, time);
      uint voxel = voxelIn(walk.field, walk.cell);
      while (voxel < ${FILLED}u && leap(walk, float(voxel), own.far, crossed)) {
        voxel = voxelIn(walk.field, walk.cell);
      }
      float side = size * exp2(-level);
      float rank = walk.time + TIE * 2.0 * side;
      if (voxel < ${FILLED}u || rank > ray.far) continue;
      hit = Hit(walk.time, rank, instance, item, voxel - ${FILLED}u, side, crossed);
    }
#ifdef FLAT
    addInk(hit, inFrame);
#else
    isHit = true;
    ray.far = hit.rank;
#endif
  }
  return isHit;
}

vec3 unpacked(uint code) {
  uint most = ${2 ** NORMAL_BITS - 1}u;
  uvec3 parts = uvec3(code, code >> ${NORMAL_BITS}, code >> ${2 * NORMAL_BITS}) & most;
  return vec3(parts) * 2.0 / float(most) - 1.0;
}

// The path has tiers: the frame's pieces, those of the instance's cut, and one for each link.
Surface surfaceAt(Hit hit, Ray ray) {
  vec3 point = ray.origin + hit.time * ray.way;
  float footprint = pixelAt(length(point));
  Path path = NO_PATH;
  mat3 tierFromFrame = mat3(1.0);
  vec2 units = vec2(1.0);  // of the tier's sizes, and of those for colors
  float smallest = FAR;
  vec4 face = vec4(0.0);  // the normal of the largest piece that has the hit on its leaf, and its size
  vec4 offsets = vec4(0.0, 0.0, 0.0, 1e-20);  // from the pieces' centers, and their sizes
  vec3 normal = vec3(0.0);
  uint link = hit.link;
  int last = hit.instance;
  for (int tier = 0; tier < 12; tier++) {
    mat3 frameFromTier = inverse(tierFromFrame);
    vec4 sizes;
    for (int address = last; address != 0; address = int(sizes.x)) {
      vec4 kin;
      sizes = addStep(path, address, units.y, kin);
      float size = sizes.y * units.x;
      if (kin.w == 0.0) continue;
      smallest = min(smallest, size);
#ifndef FLAT
      float favored = FAVORED_FOOTPRINTS * footprint;
      vec3 offset = frameFromTier * (point - recordAt(address + ${STEP.center}).xyz);
      offsets += vec4(offset, size) / (favored * favored + size * size);
#endif
#ifdef HAS_WALLS
      if (size <= face.w) continue;
      vec3 shift;
      mat3 linear = inverseOf(address, shift);
      vec4 wall = wallAt(kin, linear * tierFromFrame, linear * point + shift, ray.way);
      float slack = max(0.7 * hit.voxel, 0.1 * footprint);
      if (wall.w > -slack) face = vec4(wall.xyz, size);
#ifndef HAS_FACES
      slack += 0.05 * size;
#endif
      if (wall.w > -slack - 5e-4 * size) path.wall = max(path.wall, size);
#endif
    }
    vec3 shift;
    mat3 linear = inverseOf(last, shift);
    sizes = recordAt(last + ${STEP.sizes});
    point = linear * point + shift;
    tierFromFrame = linear * tierFromFrame;
    units *= sizes.yz;
    if (tier == 1) hit.normal = normalize(hit.normal * tierFromFrame);
    if (sizes.w < 0.0) {
      normal = tier == 1 ? hit.normal : normalize(unpacked(link) * tierFromFrame);
      // A voxel at an edge may hold the face beside the one that is seen.
      if (abs(dot(normal, hit.normal)) < 0.01) normal = hit.normal;
    }
    if (sizes.w < 0.0 || (tier > 0 && link == 0u)) break;
    last = tier == 0 ? hit.item : int(voxelAt(int(link)));
    if (tier > 0) link = voxelAt(int(link) + 1);
  }

  path.wall = max(path.wall, smallest);
  float offset = max(1.5 * hit.voxel, 0.3 * footprint);
  // The faces of a piece that is as small as a pixel would only sparkle.
  if (hit.voxel > 0.0 && smallest < 2.5 * footprint) normal = vec3(0.0);
#ifdef HAS_FACES
  if (normal == vec3(0.0)) normal = face.xyz;
#endif
  if (normal != vec3(0.0)) {
    normal = normalize(normal);
    return Surface(path, dot(normal, ray.way) < 0.0 ? normal : -normal, 1.0, false, offset);
  }
  // A cloud faces away from the centers of the pieces around the hit.
  vec3 outward = offsets.xyz / offsets.w;
  float along = dot(outward, ray.way);
  normal = normalize(outward - (max(along, 0.0) + TILT_TO_VIEWER) * ray.way);
  return Surface(path, normal, clamp(0.62 - 2.0 * along, 0.25, 1.0), true, max(offset, 1.5 * footprint));
}`;
