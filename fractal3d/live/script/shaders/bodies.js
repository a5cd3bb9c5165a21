// Where a ray meets a body, which lies in the cube [-1, 1]^3. A ray that starts inside a convex one
// meets it at once.

import { BODY_KINDS } from "../tables/bodies.js";
import { STROKE } from "../tables/instances.js";

export const BODIES = /* glsl */ `
// The normal and the time; FAR for none.
const vec4 NO_CROSSING = vec4(0.0, 0.0, 1.0, FAR);

// Narrow the span of times in which the ray is inside, by a plane.
void clipBy(vec4 plane, Ray ray, inout vec4 entry, inout float exit) {
  float climb = dot(plane.xyz, ray.way);
  float time = -(dot(plane.xyz, ray.origin) + plane.w) / (abs(climb) < 1e-18 ? 1e-18 : climb);
  if (climb > -1e-18) exit = min(exit, time);
  else if (time > entry.w) entry = vec4(plane.xyz, time);
}

vec4 crossConvex(Ray ray, int planes, int count) {
  vec4 entry = vec4(-ray.way, ray.near);
  float exit = ray.far;
  for (int k = 0; k < count && entry.w <= exit; k++) clipBy(recordAt(planes + k), ray, entry, exit);
  return entry.w <= exit ? entry : NO_CROSSING;
}

vec4 crossSphere(Ray ray) {
  float rate = dot(ray.way, ray.way);
  float middle = -dot(ray.origin, ray.way) / rate;
  vec3 closest = ray.origin + middle * ray.way;
  float room = 1.0 - dot(closest, closest);
  float reach = sqrt(max(room, 0.0) / rate);
  if (room < 0.0 || middle + reach < ray.near) return NO_CROSSING;
  float time = max(middle - reach, ray.near);
  return vec4(closest + (time - middle) * ray.way, time);
}

// It is solved from the ray's point nearest to the center, which keeps the digits of a thin one.
vec4 crossFrustum(Ray ray, float topRadius) {
  vec4 entry = vec4(-ray.way, ray.near);
  float exit = ray.far;
  clipBy(vec4(0.0, 0.0, 1.0, -1.0), ray, entry, exit);
  clipBy(vec4(0.0, 0.0, -1.0, -1.0), ray, entry, exit);
  float pace = 1.0 / length(ray.way);
  vec3 way = pace * ray.way;
  float middle = -dot(ray.origin, way);
  vec3 origin = ray.origin + middle * way;
  float widest = max(topRadius, 1.0);
  float slope = 0.5 * (topRadius - 1.0) / widest;
  float radius = 1.0 / widest + slope * (origin.z + 1.0);
  float widening = slope * way.z;
  float a = dot(way.xy, way.xy) - widening * widening;
  float b = dot(origin.xy, way.xy) - radius * widening;
  float c = dot(origin.xy, origin.xy) - radius * radius;
  float discriminant = b * b - a * c;
  if (discriminant < 0.0) return NO_CROSSING;
  float stable = -b - (b < 0.0 ? -1.0 : 1.0) * sqrt(discriminant);
  vec2 roots = vec2(stable / (a == 0.0 ? 1e-18 : a), c / stable);
  vec2 span = vec2(min(roots.x, roots.y), max(roots.x, roots.y));
  // A ray may pass through both nappes of the cone, and the frustum lies in the wide one.
  if (a < 0.0) span = widening > 0.0 ? vec2(span.y, FAR) : vec2(-FAR, span.x);
  vec3 point = origin + span.x * way;
  span = pace * (middle + span);
  if (span.x > entry.w) entry = vec4(point.xy, -slope * length(point.xy), span.x);
  return entry.w <= min(exit, span.y) ? entry : NO_CROSSING;
}

// A line of a flat picture has a width in pixels.
vec4 crossSegment(Ray ray, vec4 ends, mat3 bodyFromFrame) {
  mat2 frameFromBody = inverse(mat2(bodyFromFrame));
  vec2 offset = frameFromBody * (ray.origin.xy - ends.xy);
  vec2 edge = frameFromBody * (ends.zw - ends.xy);
  offset -= edge * clamp(dot(offset, edge) / (dot(edge, edge) + 1e-30), 0.0, 1.0);
  return length(offset) < ${STROKE} * pixel ? vec4(0.0, 0.0, 1.0, 0.0) : NO_CROSSING;
}

// Moeller and Trumbore's test, on the triangles of a hierarchy.
vec4 crossMesh(Ray ray, int node) {
  vec4 crossing = NO_CROSSING;
  vec3 center;
  for (int face; (face = nextEntry(node, ray, vec3(0.0), center)) != 0; ) {
    vec3 corner = recordAt(face).xyz;
    vec3 first = recordAt(face + 1).xyz - corner;
    vec3 second = recordAt(face + 2).xyz - corner;
    vec3 normal = cross(first, second);
    vec3 across = cross(ray.origin - corner, ray.way);
    vec3 found = vec3(-dot(across, second), dot(across, first), dot(normal, corner - ray.origin));
    found /= dot(ray.way, normal);
    vec3 shares = vec3(1.0 - found.x - found.y, found.xy);
    if (!(least(shares) >= -1e-4 && found.z >= ray.near && found.z <= ray.far)) continue;
    ray.far = found.z;
    mat3 normals = mat3(recordAt(face + 3).xyz, recordAt(face + 4).xyz, recordAt(face + 5).xyz);
    crossing = vec4(normals * shares, found.z);
  }
  return crossing;
}

vec4 crossBody(int address, Ray ray, mat3 bodyFromFrame) {
  vec4 body = recordAt(address);
  int kind = int(body.x);
${Object.entries({
  convex: "crossConvex(ray, int(body.y), int(body.z))",
  sphere: "crossSphere(ray)",
  frustum: "crossFrustum(ray, body.z)",
  segment: "crossSegment(ray, recordAt(int(body.y)), bodyFromFrame)",
  mesh: "crossMesh(ray, int(body.y))",
})
  .map(([name, call]) => {
    const number = BODY_KINDS[/** @type {keyof typeof BODY_KINDS} */ (name)];
    return `#ifdef HAS_${name.toUpperCase()}\n  if (kind == ${number}) return ${call};\n#endif`;
  })
  .join("\n")}
  return NO_CROSSING;
}`;
