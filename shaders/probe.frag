#version 330 core
// Evaluates the field at a list of probes, four a fragment: fetching a feature costs more than
// using it, and the four share that.
#define AT_ONCE 4
#include "field"
#include "lib/table.glsl"

uniform sampler2D probes; // all the groups' x, then their y, then their regions
uniform int groupCount, groupsPerRow;
uniform mat3 postwarp;

layout(location = 0) out vec4 offsets[AT_ONCE];

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    int group = min(at.y * groupsPerRow + at.x, groupCount - 1);
    vec4 x = entry(probes, group), y = entry(probes, groupCount + group);
    int region = int(entry(probes, 2 * groupCount + group).x);
    vec2 X[AT_ONCE];
    EACH(k) {
        vec3 plane = postwarp * vec3(x[k], y[k], 1.0);
        X[k] = plane.xy / plane.z;
    }
    vec4 values[AT_ONCE];
    field(X, region, values);
    offsets[0] = values[0];
    offsets[1] = values[1];
    offsets[2] = values[2];
    offsets[3] = values[3];
}
