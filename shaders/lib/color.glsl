vec4 straight(vec4 color) {
    return vec4(color.rgb / max(color.a, 1e-9), color.a);
}

// Premultiplied sRGB to the premultiplied values that are blended.
vec4 toBlendSpace(vec4 color) {
#ifdef LINEAR_LIGHT
    vec3 c = straight(color).rgb;
    c = mix(c / 12.92, pow((c + 0.055) / 1.055, vec3(2.4)), step(0.04045, c));
    return vec4(c * color.a, color.a);
#else
    return color;
#endif
}

// Blended values to straight sRGB.
vec4 finish(vec4 color) {
#ifndef OPAQUE
    color = straight(color);
#endif
#ifdef LINEAR_LIGHT
    vec3 c = max(color.rgb, 1e-12);
    color.rgb = mix(c * 12.92, 1.055 * pow(c, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, c));
#endif
    return color;
}
