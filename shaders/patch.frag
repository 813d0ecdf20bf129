#version 330 core
// Texture-maps one subdivided quad. Its coordinates are biquadratic, which follows a smooth
// field with far fewer quads than linear ones would need.
#include "lib/composite.glsl"

flat in vec3 place;
flat in mat3x4 row0, row1, row2;

vec4 horner(mat3x4 c, float x) {
    return c[0] + x * (c[1] + x * c[2]);
}

void main() {
    vec2 pixel = outputPixel(), uv = (pixel - place.xy) * place.z;
    vec4 offsets = horner(mat3x4(horner(row0, uv.x), horner(row1, uv.x), horner(row2, uv.x)), uv.y);
    emit(fieldToSources(pixel, offsets), vec2(1.0));
}
