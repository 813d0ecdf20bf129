"""Drawing a field: as subdivided patches, or exactly at every pixel."""

from collections.abc import Iterator
from typing import Any

import moderngl
import numpy as np

from gpumorph.arrays import Flags, Floats
from gpumorph.geometry.plane import transform
from gpumorph.gpu.buffers import refill
from gpumorph.gpu.drawing import Drawing, Style
from gpumorph.gpu.field_probe import (
    CULL_FROM_IN_SOFTWARE,
    CULL_FROM_ON_A_GPU,
    DRAW_BUDGET,
    FieldProbe,
    Work,
    plane_tolerance,
)
from gpumorph.gpu.quads import Quads
from gpumorph.gpu.subdivision import subdivide
from gpumorph.gpu.toolkit import Toolkit
from gpumorph.methods.shot import Shot
from gpumorph.methods.warp import Field

TILE_SIDE = 64  # of the quads that cover the output when every pixel is evaluated
# A tolerance below the noise of float32 would only split every quad down to its pixels.
LEAST_TOLERANCE = 0.005
PATCH_ENTRIES = 10


class FieldPass:
    def __init__(self, toolkit: Toolkit) -> None:
        self._toolkit = toolkit
        self._indices = toolkit.buffer()
        self._indexed_quads = 0
        software = toolkit.context.is_software
        self.cull_from = CULL_FROM_IN_SOFTWARE if software else CULL_FROM_ON_A_GPU
        self.work = Work()
        self.outlines: Floats = np.zeros((0, 4))  # the last frame's quads: x, y, side, region

    def prepare(self, shot: Shot, style: Style, field: Field) -> Drawing:
        count = len(field.features)
        probe = FieldProbe(self._toolkit, shot, field, style.uniforms, count >= self.cull_from)
        patches = np.zeros((0, PATCH_ENTRIES, 4), np.float32)
        plain, filter_exact = 0, True
        if not count:
            exact, filter_exact = _tiles(shot, max(shot.size)), _still_shrinks(shot, style)
        elif shot.tolerance < LEAST_TOLERANCE:
            exact = _tiles(shot, TILE_SIDE)
        else:
            ridges = transform(np.linalg.inv(shot.homographies.postwarp), field.ridges)
            parts = subdivide(probe, shot.size, ridges, plane_tolerance(shot))
            exact = parts.exact.headers()
            patches, plain = _pack(shot, style, [quads for quads in parts.patches if len(quads)])

        area = int(exact[0, 2]) ** 2 if len(exact) else 1
        probe.count_evaluations(exact[:, 3], area)
        probe.work.patches, probe.work.exact_pixels = len(patches), area * len(exact)
        self.work, self.outlines = probe.work, np.concatenate([patches[:, 0], exact])
        # The exact quads follow the patches in the same table, at one entry each.
        first_exact = PATCH_ENTRIES * len(patches)
        self._toolkit.tables["quads"].write(np.concatenate([patches.reshape(-1, 4), exact]))
        self._index(max(len(patches), len(exact)))
        batch = max(DRAW_BUDGET // (area * max(count, 1)), 1)

        def draw(uniforms: dict[str, Any]) -> None:
            uniforms = {**probe.uniforms, **uniforms, "firstEntry": 0}
            for prefilter, first, end in ((False, 0, plain), (True, plain, len(patches))):
                self._draw(style, "patch", prefilter, "", uniforms, first, end)
            uniforms["firstEntry"] = first_exact
            for first, end in _batches(len(exact), batch):
                self._draw(style, "field", filter_exact, field.shader, uniforms, first, end)
                if end < len(exact):
                    self._toolkit.gl.finish()

        return Drawing(draw)

    def _draw(
        self,
        style: Style,
        name: str,
        prefilter: bool,
        field: str,
        uniforms: dict[str, Any],
        first: int,
        end: int,
    ) -> None:
        # Prepared even for no quads, so that no later frame stops to compile it.
        array = self._toolkit.prepare(
            style.variant(name, prefilter, field), uniforms, self._indices
        )
        if end > first:
            style.bind_images(prefilter)
            array.render(moderngl.TRIANGLES, 6 * (end - first), 6 * first)

    def _index(self, quads: int) -> None:
        if quads > self._indexed_quads:
            self._indexed_quads = 2 * quads
            corners = 4 * np.arange(2 * quads)[:, None] + np.array([0, 1, 2, 2, 1, 3])
            refill(self._indices, corners.astype(np.uint32))


def _batches(count: int, size: int) -> Iterator[tuple[int, int]]:
    for first in range(0, max(count, 1), size):
        yield first, min(first + size, count)


def _tiles(shot: Shot, side: int) -> Floats:
    x, y = np.meshgrid(*(np.arange(0, length, side) for length in shot.size))
    return np.stack(np.broadcast_arrays(x, y, side, -1), axis=-1).reshape(-1, 4).astype(np.float32)


def _still_shrinks(shot: Shot, style: Style) -> bool:
    """Whether the placements and homographies alone shrink an image anywhere."""
    pixels = np.indices((3, 3)).reshape(2, -1).T * np.array(shot.size) / 2
    here, across, down = (
        shot.field_sources(pixels + step, np.zeros((9, 4))) for step in np.eye(3, 2, -1)
    )
    return bool(style.needs_prefilter(across - here, down - here).any())


def _pack(shot: Shot, style: Style, levels: list[Quads]) -> tuple[Floats, int]:
    """The patches as the shader reads them, and how many lead that need no prefilter."""
    if not levels:
        return np.zeros((0, PATCH_ENTRIES, 4), np.float32), 0
    headers = np.concatenate([quads.headers() for quads in levels])
    nodes = np.concatenate([quads.nodes for quads in levels], axis=2)
    shrinks = _shrinks(shot, style, headers, nodes)
    entries = np.concatenate([headers[None], nodes.reshape(9, -1, 4)])
    order = np.argsort(shrinks, kind="stable")
    return entries.swapaxes(0, 1).take(order, axis=0), len(order) - int(np.count_nonzero(shrinks))


def _shrinks(shot: Shot, style: Style, headers: Floats, nodes: Floats) -> Flags:
    """The patches that need the prefilter, judged along their four edges."""
    side = headers[:, 2:3]
    steps = np.array([[[0, 0], [1, 0]], [[0, 1], [1, 1]]], np.float32)[:, :, None]
    corners = shot.field_sources(headers[:, :2] + steps * side, nodes[::2, ::2])
    dx, dy = (corners[:, 1] - corners[:, 0]) / side, (corners[1] - corners[0]) / side
    return np.asarray(np.logical_or(*style.needs_prefilter(dx, dy)))
