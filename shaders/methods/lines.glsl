// Beier and Neely's weighted field. Its twin is methods/line_field.py, and
// methods/line_culling.py lays out the shortlists.
#include "lib/features.glsl"

uniform float a, b;

const int LINE_TEXELS = 5;
const vec4 NODES = vec4(-0.92387953, -0.38268343, 0.38268343, 0.92387953);

// The weights of the cubic through the four nodes.
vec4 lagrange(float x) {
    vec4 d = x - NODES;
    return d.yxxx * d.zzyy * d.wwwz
         / ((NODES - NODES.yxxx) * (NODES - NODES.zzyy) * (NODES - NODES.wwwz));
}

vec4 field(vec2 X, int region) {
    vec4 total = vec4(0.0);
    float totalWeight = 0.0;
    int first = 0, count = featureCount;

    if (region >= 0) { // start from the far lines' sum, and loop over the near ones only
        vec4 square = feature(region), near = feature(region + 1);
        first = region + int(near.x);
        count = int(near.y);
        vec2 within = (X - square.xy) * square.z;
        vec4 wx = lagrange(within.x), wy = lagrange(within.y);
        for (int row = region + 2; row < region + 22; row += 5, wy = wy.yzwx) {
            total += wy.x * (wx.x * feature(row) + wx.y * feature(row + 1)
                           + wx.z * feature(row + 2) + wx.w * feature(row + 3));
            totalWeight += wy.x * dot(wx, feature(row + 4));
        }
    }

    for (int i = first; i < first + count * LINE_TEXELS; i += LINE_TEXELS) {
        vec4 line = feature(i);       // start, direction
        vec2 size = feature(i + 1).xy; // length, log strength
        vec2 r = X - line.xy;
        float u = dot(r, line.zw), v = r.y * line.z - r.x * line.w;
        float dist = length(vec2(u - clamp(u, 0.0, size.x), v));
        float w = exp2(min(size.y - b * log2(a + dist), 100.0));
        total += w * (feature(i + 2) + u * feature(i + 3) + v * feature(i + 4));
        totalWeight += w;
    }
    return total / max(totalWeight, 1e-37);
}
