// From an output pixel to the two source positions. Its twin is Shot.sources.
#include "lib/constants.glsl"

// Row 0 of a target is the top of the picture, so nothing is ever flipped.
vec2 outputPixel() {
#ifdef SUPERSAMPLE
    return gl_FragCoord.xy - 0.5 + jitter;
#else
    return gl_FragCoord.xy - 0.5;
#endif
}

#ifdef PROJECTIVE
// Postwarp, offset and prewarp make one map, so that each image is still resampled once.
// Only the offsets pass through the plane: where they are zero, nothing is left to round.
vec4 toSources(vec2 pixel, vec4 offsets, vec2 weightOffsets) {
    vec3 here = vec3(pixel, 1.0);
    vec3 a = toImageA * (here + toOutput * vec3(offsets.xy, weightOffsets.x));
    vec3 b = toImageB * (here + toOutput * vec3(offsets.zw, weightOffsets.y));
    return vec4(a.xy / max(a.z, 1e-6), b.xy / max(b.z, 1e-6));
}

// A field's offsets are in the plane, and not homogeneous.
vec4 fieldToSources(vec2 pixel, vec4 offsets) {
    return toSources(pixel, offsets * (postwarp * vec3(pixel, 1.0)).z, vec2(0.0));
}
#else
vec4 fieldToSources(vec2 pixel, vec4 offsets) {
#ifdef INTERIOR // where only a field that moves nothing is left to ask
    return gl_FragCoord.xyxy * gains + origins;
#else
    return pixel.xyxy * gainsAndScales.xxyy + offsets * gainsAndScales.zzww + origins;
#endif
}

vec4 toSources(vec2 pixel, vec4 offsets, vec2 weightOffsets) {
    return fieldToSources(pixel, offsets);
}
#endif
