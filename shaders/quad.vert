#version 330 core
// Four vertices for each quad of a list. A quad's first entry is its top-left pixel, its side
// and its region. With PATCH, the field at its 3×3 nodes follows.
#define VERTEX_STAGE
#include "lib/constants.glsl"
#include "lib/table.glsl"

uniform sampler2D quads;
uniform int firstEntry;

#ifdef PATCH
const int ENTRIES = 10;
flat out vec3 place;    // top-left pixel, 1 / side
flat out mat3x4 row0, row1, row2; // the coefficients of 1, u and u², for 1, v and v²

// The coefficients of the parabola through three values at 0, 1/2 and 1.
mat3x4 parabola(vec4 start, vec4 middle, vec4 end) {
    vec4 bend = 2.0 * (start + end) - 4.0 * middle;
    return mat3x4(start, end - start - bend, bend);
}

mat3x4 nodeRow(int first) {
    return parabola(entry(quads, first), entry(quads, first + 1), entry(quads, first + 2));
}
#else
const int ENTRIES = 1;
flat out int region;
#endif

void main() {
    int first = firstEntry + (gl_VertexID >> 2) * ENTRIES;
    vec4 quad = entry(quads, first);
    vec2 corner = quad.xy + quad.z * vec2(gl_VertexID & 1, (gl_VertexID >> 1) & 1);
    gl_Position = vec4(min(corner, outputSize) / outputSize * 2.0 - 1.0, 0.0, 1.0);
    passConstants();
#ifdef PATCH
    place = vec3(quad.xy, 1.0 / quad.z);
    mat3x4 top = nodeRow(first + 1), middle = nodeRow(first + 4), bottom = nodeRow(first + 7);
    row0 = top;
    row2 = 2.0 * (top + bottom) - 4.0 * middle;
    row1 = bottom - top - row2;
#else
    region = int(quad.w);
#endif
}
