"""A framebuffer that shows whether OpenGL calls reach the context that they are meant for."""


class Swatch:
    """Each context numbers its objects from 1, so calls to the wrong one read the wrong grey."""

    def __init__(self, gl, grey):
        self.expected = bytes([grey] * 4)
        self.framebuffer = gl.framebuffer(gl.texture((1, 1), 4))
        self.framebuffer.clear(*[grey / 255] * 4)

    def is_intact(self):
        return self.framebuffer.read(components=4) == self.expected
