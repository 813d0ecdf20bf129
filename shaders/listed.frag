#version 330 core
// Draws a quad that no patch could follow, from the field's value at each of its pixels.
#include "lib/composite.glsl"
#include "lib/table.glsl"

uniform sampler2D quads;

flat in vec3 place; // top-left pixel, side
flat in int firstValue;

void main() {
    ivec2 within = ivec2(gl_FragCoord.xy - place.xy);
    vec4 offsets = entry(quads, firstValue + within.y * int(place.z) + within.x);
    emit(fieldToSources(outputPixel(), offsets), vec2(1.0));
}
