"""Real-time image morphing on the GPU."""

__version__ = "0.1.0"
