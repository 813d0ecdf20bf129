#version 330 core
// Evaluates the field at every pixel.
#include "field"
#include "lib/composite.glsl"

flat in int region;

void main() {
    vec3 plane = toPlane(outputPixel());
    vec4 offsets = field(plane.xy / plane.z, region);
    emit(toSources(plane, offsets * plane.z, vec2(0.0)), vec2(1.0));
}
