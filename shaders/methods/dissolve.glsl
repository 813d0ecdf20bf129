// No warp: both images stay where they are.
vec4 field(vec2 X, int region) {
    return vec4(0.0);
}
