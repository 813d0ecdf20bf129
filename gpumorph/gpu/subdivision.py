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

from gpumorph.arrays import Floats, Indices, Size
from gpumorph.gpu.quads import Quads, as_items, squared_error
from gpumorph.gpu.witnesses import Witnesses

# Larger roots would nearly all fail, at the cost of one more wait for the GPU. So they have the
# largest of these sides that gives the output FEWEST_ROOTS, and ROOTS_A_RIDGE for each feature.
ROOT_SIDES = (128, 64, 32)
FEWEST_ROOTS, ROOTS_A_RIDGE, ENOUGH_ROOTS = 60, 8, 400
# A quad this small that still fails is cheaper to evaluate at every pixel than to split.
LAST_SIDE = 8
# At this level, a tile of 4×4 quads gets a shortlist of features, which their quarters inherit.
# Making one costs as much as many probes, so enough of its quads must still be open.
SHORTLIST_SIDE = 16
SHORTLIST_FROM = 12
# The share of the tolerance that probes may miss by. What is drawn interpolates the probes too,
# so its error is about 1/8 of the miss where the field is smooth and 2/3 of it at a crease.
PROBE_SHARE = 0.75
CROWDED_SHARE = 0.5  # the same, near two features or more

WITNESS_SHARE = 0.4  # and for the error of what is drawn, on a feature
AT_ONCE = 4  # probes in a group, which one fragment evaluates

# The (row, column) of each group's probes: two groups inside a quad, then its top and left edges.
# Its bottom and right edges are its neighbours', and are probed only where the picture ends.
_GROUPS = np.array(
    [
        [(1, 1), (1, 2), (1, 3), (2, 1)],
        [(2, 3), (3, 1), (3, 2), (3, 3)],
        [(0, 1), (0, 3), (1, 0), (3, 0)],
        [(4, 1), (4, 3), (4, 1), (4, 3)],
        [(1, 4), (3, 4), (1, 4), (3, 4)],
    ]
)


class Probe(Protocol):
    """The field, as the subdivision sees it. All positions are in output pixels."""

    def evaluate(self, x: Floats, y: Floats, regions: Floats) -> Floats:
        """(AT_ONCE, G, 4) offsets at (G, AT_ONCE) positions, whose G groups each have a region."""

    def regions(self, corners: Floats, side: int) -> Floats:
        """Prepare shortlists for squares with these top-left corners. -1 stands for none."""


@dataclass(frozen=True)
class Subdivision:
    patches: list[Quads]  # with 3×3 nodes
    exact: Quads  # those that no patch could follow
    exact_values: Floats  # (quad, pixel, 4)


def subdivide(field: Probe, size: Size, ridges: Floats, tolerance: float) -> Subdivision:
    """Cover an output with quads. `tolerance` is in the units of the field's offsets."""
    witnesses = Witnesses(ridges, size)
    quads, witnesses.values = _roots(field, size, witnesses.positions, len(ridges))
    patches = []
    while True:
        if quads.side == SHORTLIST_SIDE:
            regions = _shortlists(field, quads)
            quads = Quads(quads.side, quads.cells, regions, quads.nodes)
        index = _index_grid(quads, size)
        predicted = _refine(quads.nodes)
        quads = Quads(quads.side, quads.cells, quads.regions, predicted.copy())
        _probe(field, quads, index)
        touched = witnesses.touched(quads, index)
        shares = np.where(witnesses.crowded(quads, touched), CROWDED_SHARE, PROBE_SHARE)
        passes = (
            squared_error(quads.nodes - predicted).max(axis=(0, 1)) <= (shares * tolerance) ** 2
        )
        passes[witnesses.refute(quads, touched, passes, (WITNESS_SHARE * tolerance) ** 2)] = False
        patches.append(quads.take(passes).quarters(size))
        failed = quads.take(~passes)
        if quads.side == LAST_SIDE or not len(failed):
            return Subdivision(patches, failed, _every_pixel(field, failed))
        quads = failed.quarters(size)


def _shortlists(field: Probe, quads: Quads) -> Floats:
    """Each quad's region."""
    keys = (quads.cells // 4 @ [1, 1 << 16]).astype(int)
    tiles, tile_of, counts = np.unique(keys, return_inverse=True, return_counts=True)
    regions = np.full(len(tiles), -1, np.float32)
    if (busy := counts >= SHORTLIST_FROM).any():
        corners = np.column_stack([tiles & 0xFFFF, tiles >> 16])[busy] * 4.0 * quads.side
        regions[busy] = field.regions(corners, 4 * quads.side)
    return regions[tile_of]


def _roots(field: Probe, size: Size, witnesses: Floats, ridges: int) -> tuple[Quads, Floats]:
    fewest = np.clip(ROOTS_A_RIDGE * ridges, FEWEST_ROOTS, ENOUGH_ROOTS)
    side = next((s for s in ROOT_SIDES if size[0] * size[1] >= fewest * s * s), ROOT_SIDES[-1])
    columns, rows = (-(-length // side) for length in size)
    lattice = np.indices((2 * rows + 1, 2 * columns + 1))[::-1].reshape(2, -1).T * (side / 2)
    count = len(lattice) + len(witnesses)
    groups = -(-count // AT_ONCE)
    probes = np.resize(np.concatenate([lattice, witnesses]), (groups, AT_ONCE, 2))
    values = field.evaluate(probes[..., 0], probes[..., 1], np.full(groups, -1))
    values = values.swapaxes(0, 1).reshape(-1, 4)[:count]
    cells = np.indices((rows, columns))[::-1].reshape(2, -1).T
    y, x = np.indices((3, 3, 1))[:2]
    nodes = values[(2 * cells[:, 1] + y) * (2 * columns + 1) + 2 * cells[:, 0] + x]
    return Quads(side, cells, np.full(len(cells), -1, np.float32), nodes), values[len(lattice) :]


def _every_pixel(field: Probe, quads: Quads) -> Floats:
    """Fill in the pixels between the 5×5 nodes of the smallest quads, which are 2 px apart."""
    values = np.empty((len(quads), LAST_SIDE, LAST_SIDE, 4), np.float32)
    if len(quads):
        rows, columns = np.nonzero((np.indices((LAST_SIDE, LAST_SIDE)) % 2).any(axis=0))
        x, y = (quads.cells * LAST_SIDE).T[..., None] + np.array([columns, rows])[:, None]
        regions = quads.regions.repeat(len(rows) // AT_ONCE)
        found = field.evaluate(x.reshape(-1, AT_ONCE), y.reshape(-1, AT_ONCE), regions)
        as_items(values)[:, rows, columns] = as_items(found).T.reshape(len(quads), -1)
        as_items(values)[:, ::2, ::2] = as_items(quads.nodes)[:4, :4].transpose(2, 0, 1)
    return values.reshape(len(quads), LAST_SIDE**2, 4)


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
    count = len(quads)
    last_row, last_column = np.flatnonzero(below == _OUTSIDE), np.flatnonzero(right == _OUTSIDE)
    owners = np.concatenate([*[np.arange(count)] * 3, last_row, last_column])
    steps = (_GROUPS.T[::-1] * (quads.side / 4)).astype(np.float32)
    probes = steps.repeat([*[count] * 3, len(last_row), len(last_column)], axis=2)
    probes += (quads.cells.T * quads.side).astype(np.float32).take(owners, axis=1)[:, None]
    values = as_items(field.evaluate(probes[0].T, probes[1].T, quads.regions.take(owners)))

    nodes = as_items(quads.nodes)
    for group in (0, 1):
        nodes[*_GROUPS[group].T] = values[:, group * count : (group + 1) * count]
    top_edge, left_edge = nodes[0, 1::2], nodes[1::2, 0]
    np.copyto(top_edge, values[:2, 2 * count : 3 * count], where=above != _FINISHED)
    np.copyto(left_edge, values[2:, 2 * count : 3 * count], where=left != _FINISHED)
    bottom_edge, right_edge = nodes[4, 1::2], nodes[1::2, 4]
    np.copyto(bottom_edge, top_edge.take(below.clip(0), axis=1), where=below >= 0)
    np.copyto(right_edge, left_edge.take(right.clip(0), axis=1), where=right >= 0)
    outer = values[:2, 3 * count :]
    bottom_edge[:, last_row], right_edge[:, last_column] = np.split(outer, [len(last_row)], axis=1)
