"""Extra probes on the features themselves, which can pass between the probes of a lattice."""

import numpy as np

from gpumorph.arrays import Flags, Floats, Indices, Size
from gpumorph.geometry.plane import divide_segments, lengths
from gpumorph.gpu.quads import Quads, squared_error

SPACING = 8.0  # output pixels
# A witness speaks for the quads that this square around it touches. None is smaller than it.
_AROUND = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]])[:, None] * SPACING / 2


class Witnesses:
    def __init__(self, ridges: Floats, size: Size) -> None:
        start, span = ridges[:, 0], ridges[:, 1] - ridges[:, 0]
        steps = np.minimum(np.ceil(lengths(span) / SPACING), 4096).astype(int)
        ridge, along = divide_segments(steps)
        positions = start[ridge] + along[:, None] * span[ridge]
        # A feature just outside the picture still marks its outermost pixels.
        last_pixel = np.array(size) - 1
        inside = np.clip(positions, 0, last_pixel)
        near = lengths(inside - positions) < SPACING
        self.positions = inside[near].astype(np.float32)
        self.values: Floats = np.zeros((len(self.positions), 4), np.float32)
        around = np.clip(self.positions + _AROUND, 0, last_pixel)
        # (2, W, 5): the x and the y of each witness's own pixel, and of its square's corners.
        self._pixels = np.concatenate([self.positions[None], around]).T.astype(np.int32, order="C")
        self._ridges = ridge[near].repeat(5)

    def touched(self, quads: Quads, index: Indices) -> Indices:
        """(W, 5): the quad that holds each witness, then those around it; negative for none."""
        column, row = (self._pixels >> (quads.side.bit_length() - 1)) + 1
        return np.asarray(index.take(row * index.shape[1] + column))

    def crowded(self, quads: Quads, touched: Indices) -> Flags:
        """The quads near two ridges or more, between which the field can turn within a pixel."""
        owners = touched.ravel().clip(-1)
        seen = np.zeros(len(quads) + 1, int)
        seen[owners] = self._ridges
        crowded = np.zeros(len(quads) + 1, bool)
        crowded[owners[seen.take(owners) != self._ridges]] = True
        return crowded[:-1]

    def refute(self, quads: Quads, touched: Indices, passes: Flags, limit: float) -> Indices:
        """The quads, of these with 5×5 nodes, around a witness that would be drawn wrongly."""
        # Where every quad around it has failed already, a witness has nothing to add.
        matters = np.append(passes, [False, False]).take(touched.T).any(axis=0)
        live = np.flatnonzero(matters & (touched[:, 0] >= 0))
        drawn = _interpolate(quads, touched[live, 0], self.positions.take(live, axis=0))
        around = touched[live[squared_error(drawn - self.values.take(live, axis=0)) > limit]]
        return around[around >= 0]


def _interpolate(quads: Quads, owners: Indices, positions: Floats) -> Floats:
    """What the quarters of quads with 5×5 nodes would draw at these positions."""
    quarter, u = np.divmod(positions.T % quads.side / np.float32(quads.side / 2), 1)
    column, row = 2 * quarter.astype(int)
    basis = np.stack([(1 - u) * (1 - 2 * u), 4 * u * (1 - u), u * (2 * u - 1)])
    steps = np.array([0, 1, 2, 5, 6, 7, 10, 11, 12])[:, None] * len(quads)
    nodes = quads.nodes.reshape(-1, 4).take((5 * row + column) * len(quads) + owners + steps, 0)
    weights = (basis[:, None, 1] * basis[None, :, 0]).reshape(9, -1)
    values: Floats = np.einsum("nw,nwc->wc", weights, nodes)
    return values
