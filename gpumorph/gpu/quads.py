"""The squares that a subdivision is made of."""

from dataclasses import dataclass

import numpy as np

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
        nodes = [self.nodes[2 * y : 2 * y + 3, 2 * x : 2 * x + 3] for x, y in steps]
        cells = (2 * self.cells + np.array(steps)[:, None]).reshape(-1, 2)
        side = self.side // 2
        every = Quads(side, cells, np.tile(self.regions, 4), np.concatenate(nodes, axis=2))
        inside = (cells[:, 0] * side < size[0]) & (cells[:, 1] * side < size[1])
        return every if inside.all() else every.take(inside)

    def headers(self) -> Floats:
        """(Q, 4), as shaders/quad.vert reads them."""
        headers = np.empty((len(self), 4), np.float32)
        headers[:, :2], headers[:, 2], headers[:, 3] = (
            self.cells * self.side,
            self.side,
            self.regions,
        )
        return headers


def squared_error(difference: Floats) -> Floats:
    """Of (..., 4) differences: the larger of the two images' squared distances."""
    squares = difference * difference
    return np.maximum(squares[..., 0] + squares[..., 1], squares[..., 2] + squares[..., 3])
