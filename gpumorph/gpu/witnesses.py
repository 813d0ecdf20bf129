"""Extra probes on the features themselves, which can pass between the probes of a lattice."""

import numpy as np

from gpumorph.arrays import Floats, Indices, Size
from gpumorph.geometry.plane import divide_segments, lengths, perp
from gpumorph.gpu.quads import Quads, squared_error

SPACING = 12.0  # output pixels
# A witness speaks for its stretch of ridge: these steps along it and across it, in pixels.
_ALONG = np.linspace(-SPACING / 2, SPACING / 2, 5).repeat(2)[:, None]
_ACROSS = np.tile([-2.0, 2.0], 5)[:, None]


class Witnesses:
    def __init__(self, ridges: Floats, size: Size) -> None:
        start, span = ridges[:, 0], ridges[:, 1] - ridges[:, 0]
        length = lengths(span)[:, None]
        ridge, along = divide_segments(
            np.minimum(np.ceil(length[:, 0] / SPACING), 4096).astype(int)
        )
        positions = start[ridge] + along[:, None] * span[ridge]
        # A feature just outside the picture still marks its outermost pixels.
        self._last_pixel = np.array(size) - 1
        inside = np.clip(positions, 0, self._last_pixel)
        near = lengths(inside - positions) < SPACING
        self.positions = inside[near].astype(np.float32)
        self.values: Floats = np.zeros((len(self.positions), 4), np.float32)
        self._directions = np.where(length > 0, span / length.clip(1e-9), [1, 0])[ridge[near]]

    def refute(self, quads: Quads, index: Indices, limit: float) -> Indices:
        """The quads, of these with 5×5 nodes, that touch a stretch of ridge drawn wrongly."""

        def owners(positions: Floats) -> Indices:
            cells = positions.astype(int) // quads.side + 1
            return np.asarray(index[cells[..., 1], cells[..., 0]])

        owner = owners(self.positions)
        live = np.flatnonzero(owner >= 0)
        drawn = _interpolate(quads, owner[live], self.positions.take(live, axis=0))
        wrong = live[squared_error(drawn - self.values.take(live, axis=0)) > limit]
        direction = self._directions[wrong, None]
        around = self.positions[wrong, None] + _ALONG * direction + _ACROSS * perp(direction)
        touched = np.append(owners(around.clip(0, self._last_pixel)), owner[wrong])
        return touched[touched >= 0]


def _interpolate(quads: Quads, owners: Indices, positions: Floats) -> Floats:
    """What the quarters of quads with 5×5 nodes would draw at these positions."""
    quarter, within = np.divmod(positions % quads.side / (quads.side / 2), 1)
    column, row = 2 * quarter.astype(int).T
    basis = np.stack(
        [(1 - within) * (1 - 2 * within), 4 * within * (1 - within), within * (2 * within - 1)]
    )
    y, x = np.indices((3, 3, 1))[:2]
    nodes = quads.nodes.reshape(-1, 4).take(((row + y) * 5 + column + x) * len(quads) + owners, 0)
    weights = basis[:, None, :, 1] * basis[None, :, :, 0]
    values: Floats = (weights[..., None] * nodes).sum(axis=(0, 1))
    return values
