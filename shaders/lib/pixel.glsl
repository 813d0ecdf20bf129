// From an output pixel to the two source positions. Its twin is Shot.sources.
uniform vec2 jitter;      // of this sample from the pixel's centre
uniform mat3 postwarp;    // output pixels to the plane of the warp
uniform mat3 prewarps[2]; // that plane to each image's pixels

// Row 0 of a target is the top of the picture, so nothing is ever flipped.
vec2 outputPixel() {
    return gl_FragCoord.xy - 0.5 + jitter;
}

#ifdef PROJECTIVE
vec3 toPlane(vec2 pixel) {
    return postwarp * vec3(pixel, 1.0);
}

vec4 toSources(vec3 plane, vec4 offsets, vec2 weightOffsets) {
    vec3 a = prewarps[0] * (plane + vec3(offsets.xy, weightOffsets.x));
    vec3 b = prewarps[1] * (plane + vec3(offsets.zw, weightOffsets.y));
    return vec4(a.xy / max(a.z, 1e-6), b.xy / max(b.z, 1e-6));
}
#else
// Without homographies each matrix is one scale and a shift.
vec3 toPlane(vec2 pixel) {
    return vec3(pixel * postwarp[0].x + postwarp[2].xy, 1.0);
}

vec4 toSources(vec3 plane, vec4 offsets, vec2 weightOffsets) {
    vec4 scale = vec2(prewarps[0][0].x, prewarps[1][0].x).xxyy;
    return (plane.xyxy + offsets) * scale + vec4(prewarps[0][2].xy, prewarps[1][2].xy);
}
#endif
