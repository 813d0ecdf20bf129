#version 330 core
// Texture-maps the subdivided quads, 4×4 pixels a fragment. Each of its four outputs is one row,
// as four RGBA8 pixels. No patch is smaller than a block, so a block lies in one.
#include "lib/biquadratic.glsl"
#include "lib/composite.glsl"
#include "lib/nodes.glsl"
#include "lib/pixel.glsl"

// For every 8×8 pixels: their quad's first entry << 3 | log2 of its patches' side, or 0 if exact.
uniform isampler2D cells;

layout(location = 0) out uvec4 rows[4];

uint packedPixel(vec4 color) {
#ifndef OPAQUE
    color = min(color, 1.0);
#endif
    uvec4 bytes = uvec4(ivec4(color * 255.0 + 0.5));
    return bytes.r | bytes.g << 8 | bytes.b << 16 | bytes.a << 24;
}

ivec2 block;
int cell;
vec2 corner; // of the block, in its patch
float pixelSide;

vec4 sourcesAt(mat3x4 parabola, int x, int y) {
    vec4 offsets = horner(parabola, corner.x + float(x) * pixelSide);
#ifdef PREFILTER
    ivec2 within = (block & 7) + ivec2(x, y);
    vec4 exact = entry(nodes, (cell >> 3) + 8 * within.y + within.x);
    offsets = (cell & 7) == 0 ? exact : offsets;
#endif
    return fieldToSources(vec2(block) + vec2(x, y), offsets);
}

void main() {
    block = 4 * ivec2(gl_FragCoord.xy);
    cell = texelFetch(cells, block >> 3, 0).x;
    int shift = cell & 7;
    pixelSide = 1.0 / float(1 << shift);
    corner = fract(vec2(block) * pixelSide);
    mat3x4 by1, byU, byU2;
    readPatch(cell >> 3, (block >> shift) & 1, by1, byU, byU2);

    // Neighbours start on different rows, so that their cache misses overlap.
    int first = int(gl_FragCoord.x) & 3, y = first;
    uvec4 done[4];
    do {
        mat3x4 here = atHeight(by1, byU, byU2, corner.y + float(y) * pixelSide);
        mat3x4 beside = atHeight(by1, byU, byU2, corner.y + float(y ^ 1) * pixelSide);
        uvec4 row;
        for (int x = 0; x < 4; x++) {
            // The differences are those of dFdx and dFdy, but for their signs.
            vec4 sources = sourcesAt(here, x, y);
            vec4 dx = sourcesAt(here, x ^ 1, y) - sources, dy = sourcesAt(beside, x, y ^ 1) - sources;
            row = uvec4(row.yzw, packedPixel(composite(sources, dx, dy, vec2(1.0), colorTime)));
        }
        for (int k = 0; k < 4; k++) done[k] = k == y ? row : done[k];
        y = (y + 1) & 3;
    } while (y != first);
    rows[0] = done[0];
    rows[1] = done[1];
    rows[2] = done[2];
    rows[3] = done[3];
}
