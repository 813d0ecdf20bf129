#version 330 core
// One quad of a list: as a point where points may be that large, or else as four vertices.
// A quad's first entry is its top-left pixel and its side. With PATCH, the field at its 3×3 nodes
// follows, and otherwise whatever its fragment shader reads.
#define VERTEX_STAGE
#include "lib/constants.glsl"
#include "lib/table.glsl"

uniform sampler2D quads;
uniform int firstEntry, entriesEach;
uniform vec2 viewportSize;
uniform bool asPoints;

flat out vec3 place;
#ifdef PATCH
flat out mat3x4 row0, row1, row2; // the coefficients of 1, u and u², for 1, v and v²

// The coefficients of the parabola through three nodes, at 0, 1/2 and 1.
mat3x4 parabola(int first) {
    vec4 start = handedOn(entry(quads, first)), end = handedOn(entry(quads, first + 2));
    vec4 bend = 2.0 * (start + end) - 4.0 * handedOn(entry(quads, first + 1));
    return mat3x4(start, end - start - bend, bend);
}
#else
flat out int firstValue;
#endif

void main() {
    int first = firstEntry + (asPoints ? gl_VertexID : gl_VertexID >> 2) * entriesEach;
    vec3 quad = entry(quads, first).xyz;
    vec2 corner = asPoints ? vec2(0.5) : vec2(gl_VertexID & 1, (gl_VertexID >> 1) & 1);
    gl_Position = vec4(min((quad.xy + quad.z * corner) / viewportSize, 1.0) * 2.0 - 1.0, 0.0, 1.0);
    gl_PointSize = quad.z;
    passConstants();
#ifdef PATCH
    place = vec3(quad.xy, 1.0 / quad.z);
    mat3x4 top = parabola(first + 1), middle = parabola(first + 4), bottom = parabola(first + 7);
    row0 = top;
    row2 = 2.0 * (top + bottom) - 4.0 * middle;
    row1 = bottom - top - row2;
#else
    place = quad;
    firstValue = first + 1;
#endif
}
