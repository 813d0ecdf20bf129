#version 330 core
// Evaluates the field at a list of probes, one a fragment.
#include "field"
#include "lib/pixel.glsl"
#include "lib/table.glsl"

uniform sampler2D probes; // output pixel, region
uniform int probesPerRow;

out vec4 offsets;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec3 probe = entry(probes, at.y * probesPerRow + at.x).xyz;
    vec3 plane = toPlane(probe.xy);
    offsets = field(plane.xy / plane.z, int(probe.z));
}
