"""Adaptive subdivision of any field into texture-mapped quads, after Lin, Lee and Sun.

A quad knows the field at 3×3 nodes. Sixteen probes complete them to 5×5. If the nodes predicted
the probes, its four quarters are drawn as patches; otherwise they are the next level's quads.
Either way the probes become nodes, so no position is evaluated twice.

Where a quad borders one that is finished, it takes that edge as predicted and does not probe it.
A piece of a parabola is a parabola, so quads of any two sizes meet exactly.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gpumorph.arrays import Flags, Floats, Indices, Size
from gpumorph.geometry.plane import divide_segments, lengths

ROOT_SIDE = 128
# A quad this small that still fails is cheaper to evaluate at every pixel than to split.
LAST_SIDE = 8
# Quads that reach this level get a shortlist of features, which their quarters inherit.
SHORTLIST_SIDE = 32
# The share of the tolerance that probes may miss by. What is drawn interpolates the probes too,
# so its error is about 1/8 of the miss where the field is smooth and 2/3 of it at a crease.
PROBE_SHARE = 0.6
WITNESS_SPACING = 12.0

# (row, column) of the probes inside a quad.
_INNER = np.array([(1, 1), (1, 2), (1, 3), (2, 1), (2, 3), (3, 1), (3, 2), (3, 3)]).T


class Probe(Protocol):
    """The field, as the subdivision sees it. All positions are in output pixels."""

    def evaluate(self, probes: Floats) -> Floats:
        """(N, 4) offsets at (N, 4) rows of x, y, region and a spare."""

    def regions(self, corners: Floats, side: int) -> Floats:
        """Prepare shortlists for squares with these top-left corners. -1 stands for none."""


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


@dataclass(frozen=True)
class Subdivision:
    patches: list[Quads]  # with 3×3 nodes
    exact: Quads  # to be evaluated at every pixel


def subdivide(field: Probe, size: Size, ridges: Floats, tolerance: float) -> Subdivision:
    """Cover an output with quads. `tolerance` is in the units of the field's offsets."""
    limit = np.float32(PROBE_SHARE * tolerance) ** 2
    witnesses = _witnesses(ridges, size)
    quads, witnessed = _roots(field, size, witnesses)
    patches = []
    while True:
        if quads.side == SHORTLIST_SIDE:
            tiles, tile_of = np.unique(quads.cells // 2 @ [1, 1 << 16], return_inverse=True)
            corners = np.column_stack([tiles & 0xFFFF, tiles >> 16]) * 2.0 * quads.side
            regions = field.regions(corners, 2 * quads.side)[tile_of]
            quads = Quads(quads.side, quads.cells, regions, quads.nodes)
        index = _index_grid(quads, size)
        predicted = _refine(quads.nodes)
        quads = Quads(quads.side, quads.cells, quads.regions, predicted.copy())
        _probe(field, quads, index)
        passes = _squared_error(quads.nodes - predicted).max(axis=(0, 1)) <= limit

        cells = (witnesses // quads.side).astype(int)
        owner = index[cells[:, 1] + 1, cells[:, 0] + 1]
        live = np.flatnonzero(owner >= 0)
        witnesses, witnessed, owner = witnesses[live], witnessed[live], owner[live]
        asked = np.flatnonzero(passes[owner])
        drawn = _interpolate(quads, owner[asked], witnesses[asked])
        passes[owner[asked[_squared_error(drawn - witnessed[asked]) > limit]]] = False

        patches.append(quads.take(passes).quarters(size))
        failed = quads.take(~passes)
        if quads.side == LAST_SIDE or not len(failed):
            return Subdivision(patches, failed)
        quads = failed.quarters(size)


def _witnesses(ridges: Floats, size: Size) -> Floats:
    """Extra probes on the features themselves, which can pass between those of a lattice."""
    start, span = ridges[:, 0], ridges[:, 1] - ridges[:, 0]
    steps = np.minimum(np.ceil(lengths(span) / WITNESS_SPACING), 4096).astype(int)
    ridge, along = divide_segments(steps)
    positions = start[ridge] + along[:, None] * span[ridge]
    # A feature just outside the picture still marks its outermost pixels.
    inside = np.clip(positions, 0, np.array(size) - 1)
    return inside[lengths(inside - positions) < WITNESS_SPACING].astype(np.float32)


def _roots(field: Probe, size: Size, witnesses: Floats) -> tuple[Quads, Floats]:
    columns, rows = (-(-length // ROOT_SIDE) for length in size)
    lattice = np.indices((2 * rows + 1, 2 * columns + 1))[::-1].reshape(2, -1).T * (ROOT_SIDE / 2)
    probes = np.full((len(lattice) + len(witnesses), 4), -1, np.float32)
    probes[:, :2] = np.concatenate([lattice, witnesses])
    values = field.evaluate(probes)
    cells = np.indices((rows, columns))[::-1].reshape(2, -1).T
    y, x = np.indices((3, 3, 1))[:2]
    nodes = values[(2 * cells[:, 1] + y) * (2 * columns + 1) + 2 * cells[:, 0] + x]
    return Quads(ROOT_SIDE, cells, np.full(len(cells), -1, np.float32), nodes), values[
        len(lattice) :
    ]


_FINISHED, _OUTSIDE = -1, -2


def _index_grid(quads: Quads, size: Size) -> Indices:
    """Each cell's quad at this level, with a margin of one cell."""
    columns, rows = (-(-length // quads.side) for length in size)
    index = np.full((rows + 2, columns + 2), _OUTSIDE, np.int32)
    index[1:-1, 1:-1] = _FINISHED
    index[quads.cells[:, 1] + 1, quads.cells[:, 0] + 1] = np.arange(len(quads))
    return index


def _refine(nodes: Floats) -> Floats:
    """The biquadratic through 3×3 nodes, at 5×5."""
    fine = np.empty((5, 5, *nodes.shape[2:]), np.float32)
    fine[::2, ::2] = nodes
    for lines in (fine[:, ::2], fine.swapaxes(0, 1)):
        start, middle, end = lines[::2]
        level, tilt = 0.75 * middle + 0.125 * (start + end), 0.25 * (end - start)
        np.subtract(level, tilt, out=lines[1])
        np.add(level, tilt, out=lines[3])
    return fine


def _probe(field: Probe, quads: Quads, index: Indices) -> None:
    """Overwrite the predicted nodes with the field itself, but for edges that must stay."""
    x, y = quads.cells.T + 1
    above, left, below, right = index[y - 1, x], index[y, x - 1], index[y + 1, x], index[y, x + 1]
    odd = np.array([1, 3])
    # A quad probes its top and left edges; its bottom and right ones are its neighbours'.
    groups = [
        (np.arange(len(quads)), *_INNER),
        (np.flatnonzero(above != _FINISHED), 0 * odd, odd),
        (np.flatnonzero(left != _FINISHED), odd, 0 * odd),
        (np.flatnonzero(below == _OUTSIDE), 0 * odd + 4, odd),
        (np.flatnonzero(right == _OUTSIDE), odd, 0 * odd + 4),
    ]
    origins = np.zeros((len(quads), 1, 4), np.float32)
    origins[:, 0, :2], origins[:, 0, 2] = quads.cells * quads.side, quads.regions
    probes, slots = [], []
    for owners, rows, columns in groups:
        steps = np.zeros((len(rows), 4), np.float32)
        steps[:, 0], steps[:, 1] = columns * (quads.side // 4), rows * (quads.side // 4)
        probes.append((origins.take(owners, axis=0) + steps).reshape(-1, 4))
        slots.append((owners[:, None] + (5 * rows + columns) * len(quads)).ravel())
    # Seen as 16-byte items, the four offsets of a node move in one step.
    nodes = quads.nodes.view(np.complex128)[..., 0]
    values = field.evaluate(np.concatenate(probes))
    nodes.reshape(-1)[np.concatenate(slots)] = values.view(np.complex128)[:, 0]
    has = np.flatnonzero(below >= 0)
    nodes[4, 1::2][:, has] = nodes[0, 1::2][:, below[has]]
    has = np.flatnonzero(right >= 0)
    nodes[1::2, 4][:, has] = nodes[1::2, 0][:, right[has]]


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


def _squared_error(difference: Floats) -> Floats:
    """Of (..., 4) differences: the larger of the two images' squared distances."""
    squares = difference * difference
    return np.maximum(squares[..., 0] + squares[..., 1], squares[..., 2] + squares[..., 3])
