#version 330 core
// Texture-maps one subdivided quad. Its coordinates are biquadratic, which follows a smooth
// field with far fewer quads than linear ones would need.
#include "lib/biquadratic.glsl"
#include "lib/emit.glsl"

flat in vec3 place; // top-left pixel, 1 / side
flat in mat3x4 by1, byU, byU2;

void main() {
    vec2 pixel = outputPixel(), uv = (pixel - place.xy) * place.z;
    vec4 offsets = horner(atHeight(by1, byU, byU2, uv.y), uv.x);
    emit(fieldToSources(pixel, offsets), vec2(1.0));
}
