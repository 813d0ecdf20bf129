"""How one rectangle of pixels is laid over another."""

from dataclasses import dataclass

import numpy as np

from gpumorph.arrays import Floats, Size


@dataclass(frozen=True)
class Placement:
    """A uniform scale and then a shift."""

    scale: float
    shift: tuple[float, float]

    def __call__(self, positions: Floats) -> Floats:
        """Map (..., 2) positions."""
        placed: Floats = np.multiply(positions, self.scale, dtype=float)
        for axis, shift in enumerate(self.shift):  # NumPy is slow to broadcast over rows of two
            placed[..., axis] += shift
        return placed

    def inverse(self) -> "Placement":
        x, y = self.shift
        return Placement(1 / self.scale, (-x / self.scale, -y / self.scale))

    def matrix(self) -> Floats:
        x, y = self.shift
        return np.array([[self.scale, 0, x], [0, self.scale, y], [0, 0, 1]])


def cover(source: Size, target: Size) -> Placement:
    """Scale `source` uniformly until it covers `target`, centre on centre."""
    scale = max(target[0] / source[0], target[1] / source[1])
    x, y = ((t - 1 - scale * (s - 1)) / 2 for s, t in zip(source, target, strict=True))
    return Placement(scale, (x, y))


def centre_of(size: Size) -> Floats:
    return np.asarray((np.array(size) - 1) / 2)


def pixel_centres(size: Size) -> Floats:
    """The (x, y) of every pixel, as (H, W, 2)."""
    x, y = np.meshgrid(np.arange(size[0], dtype=float), np.arange(size[1], dtype=float))
    return np.stack([x, y], axis=-1)


def frame_outline(size: Size, steps: int = 1) -> Floats:
    """(4 * steps, 2) positions once around the outermost pixel centres, from the top left."""
    right, bottom = max(size[0] - 1, 1), max(size[1] - 1, 1)
    corners = np.array([[0, 0], [right, 0], [right, bottom], [0, bottom]], float)
    along = np.arange(steps)[None, :, None] / steps
    sides = np.roll(corners, -1, axis=0) - corners
    outline: Floats = (corners[:, None] + along * sides[:, None]).reshape(-1, 2)
    return outline
