#version 330
// A rectangle of the window that shows a part of a texture. Both are x, y, width, height.
uniform vec2 window;
uniform vec4 rect;
uniform vec4 part;
out vec2 uv;

void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    vec2 position = (rect.xy + corner * rect.zw) / window;
    uv = part.xy + corner * part.zw;
    gl_Position = vec4(2.0 * position.x - 1.0, 1.0 - 2.0 * position.y, 0.0, 1.0);
}
