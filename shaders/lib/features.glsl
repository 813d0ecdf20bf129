// What a field is given. Each file in methods/ that is a field defines
//     vec4 field(vec2 X, int region)
// which returns source minus X, as (xA, yA, xB, yB). `region` is the texel of a shortlist
// that is valid around X, or -1.
#include "lib/table.glsl"

uniform sampler2D features;
uniform int featureCount;

vec4 feature(int texel) {
    return entry(features, texel);
}
