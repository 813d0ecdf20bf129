// The patch that quad.vert hands on. Its coordinates are biquadratic, which follows a smooth
// field with far fewer quads than linear ones would need.
#include "lib/biquadratic.glsl"
#include "lib/pixel.glsl"

flat in vec3 place; // top-left pixel, 1 / side
flat in mat3x4 by1, byU, byU2;

vec4 patchSources(float x, float y) {
    vec4 value = horner(atHeight(by1, byU, byU2, (y - place.y) * place.z), (x - place.x) * place.z);
#ifdef INTERIOR
    return value; // the texture coordinates themselves
#else
    return fieldToSources(vec2(x, y), value);
#endif
}
