// The one compositor: every pass ends in emit(). Its twin is reference/compositor.py.
#include "lib/color.glsl"
#include "lib/pixel.glsl"

#ifdef LOCAL
#include "lib/local.glsl"
#elif !defined(INTERIOR)
float localise(inout vec4 sources) {
    return blending.z;
}
#endif

out vec4 result;

#ifdef MAPS
// The host turns this into NaN, which a driver need not carry.
const float OCCLUDED = 3e38;

void emit(vec4 sources, vec2 visibility) {
    localise(sources);
    result = mix(sources, vec4(OCCLUDED), lessThan(visibility.xxyy, vec4(0.5)));
}
#elif defined(INTERIOR)
uniform sampler2D imageA, imageB;

// Most of a frame: away from the images' edges, the weights are the colour weights.
void emit(vec4 uv, vec2 visibility) {
    vec4 a = texture(imageA, uv.xy), b = texture(imageB, uv.zw);
    result = finish(mix(toBlendSpace(a), toBlendSpace(b), colorTime));
#ifdef OPAQUE
    result.a = 1.0;
#endif
}
#else
#include "lib/sample.glsl"

uniform sampler2D imageA, imageB;
uniform vec3 holeColor;

// Keeps the weights defined where the only image with any colour weight has no coverage.
const float LEAST_COVERAGE = 1e-6;

void emit(vec4 sources, vec2 visibility) {
    float color = localise(sources);
    vec4 dx = dFdx(sources), dy = dFdy(sources);
    vec2 span = max(max(vec2(length(dx.xy), length(dx.zw)), vec2(length(dy.xy), length(dy.zw))), 1.0);
#ifdef SUPERSAMPLE
    // The filter spans one source pixel already; supersampling that again would only blur.
    sources -= (jitter.x * dx + jitter.y * dy) / span.xxyy;
#endif
    Frame frameA = frameOf(imageA, sizes.xy, texelSizes.xy);
    Frame frameB = frameOf(imageB, sizes.zw, texelSizes.zw);
    vec4 a = sampleImage(imageA, frameA, sources.xy, dx.xy, dy.xy);
    vec4 b = sampleImage(imageB, frameB, sources.zw, dx.zw, dy.zw);

#ifdef HOLE_COLOR
    if (max(visibility.x, visibility.y) < 0.5) a = b = vec4(holeColor, 1.0);
#endif

    vec4 beyondEach = abs(sources + 0.5 - 0.5 * sizes) - 0.5 * sizes;
    vec2 beyond = max(beyondEach.xz, beyondEach.yw), coverage = visibility;
#if defined(EDGES_BLEND)
    coverage *= clamp(1.0 - beyond * blending.xy, 0.0, 1.0);
#elif defined(EDGES_TRANSPARENT)
    vec2 inside = clamp(1.0 - beyond / span, 0.0, 1.0);
    a *= inside.x;
    b *= inside.y;
#endif

    // What neither image covers goes to both alike, so there is no seam where the last runs out.
    coverage += 1.0 - max(coverage.x, coverage.y);
    vec2 weights = max(coverage, LEAST_COVERAGE) * vec2(1.0 - color, color);
    result = mix(toBlendSpace(a), toBlendSpace(b), weights.y / (weights.x + weights.y));
#ifndef SUPERSAMPLE
    result = finish(result);
#endif
#ifdef OPAQUE
    result.a = 1.0;
#endif
}
#endif
