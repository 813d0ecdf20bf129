// What a field is given. Each file in methods/ defines
//     void field(vec2 X[AT_ONCE], int region, out vec4 offsets[AT_ONCE])
// where an offset is source minus X, as (xA, yA, xB, yB). `region` is the texel of a shortlist
// that is valid around X, or -1.
#include "lib/table.glsl"

#define EACH(k) for (int k = 0; k < AT_ONCE; k++)

uniform sampler2D features;
uniform int featureCount;

vec4 feature(int texel) {
    return entry(features, texel);
}
