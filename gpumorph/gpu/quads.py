"""The squares that a subdivision is made of."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpumorph.arrays import Flags, Floats, Indices, Size


@dataclass(frozen=True)
class Quads:
    """Squares of one size. Arrays of nodes are (row, column, quad, 4)."""

    side: int
    cells: Indices  # (Q, 2): column and row, in units of the side
    regions: Floats  # (Q,)
    nodes: Floats

    def __len__(self) -> int:
        return len(self.cells)

    def take(self, which: Flags) -> "Quads":
        index = np.flatnonzero(which)
        nodes = self.nodes.take(index, axis=2)
        return Quads(self.side, self.cells.take(index, axis=0), self.regions[index], nodes)

    def quarters(self, size: Size) -> "Quads":
        """From quads with 5×5 nodes, those of their quarters that hold a pixel."""
        steps = [(0, 0), (1, 0), (0, 1), (1, 1)]
        # Siblings stay together, so that neighbouring fragments loop over the same shortlist.
        nodes = np.empty((3, 3, 4 * len(self), 4), np.float32)
        whole, parts = as_items(self.nodes), as_items(nodes)
        for number, (x, y) in enumerate(steps):
            parts[..., number::4] = whole[2 * y : 2 * y + 3, 2 * x : 2 * x + 3]
        cells = (2 * self.cells[:, None] + np.array(steps)).reshape(-1, 2)
        side = self.side // 2
        every = Quads(side, cells, self.regions.repeat(4), nodes)
        inside = (cells[:, 0] * side < size[0]) & (cells[:, 1] * side < size[1])
        return every if inside.all() else every.take(inside)

    def headers(self) -> Floats:
        """(Q, 4), as shaders/quad.vert reads them."""
        headers = np.empty((len(self), 4), np.float32)
        headers[:, :2], headers[:, 2:] = self.cells * self.side, self.side
        return headers


def as_items(offsets: Floats) -> NDArray[np.complex128]:
    """A view of (..., 4) float32 as 16-byte items, which NumPy moves much faster than rows."""
    return offsets.view(np.complex128)[..., 0]


def squared_error(difference: Floats) -> Floats:
    """Of (..., 4) differences: the larger of the two images' squared distances."""
    squares = difference * difference
    return np.maximum(squares[..., 0] + squares[..., 1], squares[..., 2] + squares[..., 3])
