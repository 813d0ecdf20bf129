// Radial basis functions with an affine term. Its twin is methods/rbf.py.
#include "lib/features.glsl"

uniform mat3x4 affine;

float phi(float r2) {
#if defined(GAUSSIAN)
    return exp(-r2);
#elif defined(MULTIQUADRIC)
    return -sqrt(1.0 + r2);
#else // THIN_PLATE
    return 0.34657359 * r2 * log2(max(r2, 1e-30));
#endif
}

void field(vec2 X[AT_ONCE], int region, out vec4 offsets[AT_ONCE]) {
    EACH(k) offsets[k] = affine * vec3(X[k], 1.0);
    int end = 2 * featureCount;
    for (int i = 0; i < end; i += 2) {
        vec4 point = feature(i), weight = feature(i + 1); // centre, 1 / width²
        EACH(k) {
            vec2 r = X[k] - point.xy;
            offsets[k] += weight * phi(dot(r, r) * point.z);
        }
    }
}
