"""Drawing a field: as subdivided patches, or exactly at every pixel."""

from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np

from gpumorph.arrays import Flags, Floats
from gpumorph.geometry.plane import transform
from gpumorph.gpu.buffers import refill
from gpumorph.gpu.drawing import (
    AT_AN_EDGE,
    INTERIOR,
    PREFILTERED,
    Drawing,
    Style,
    by_care,
    within_images,
)
from gpumorph.gpu.field_probe import (
    CULL_FROM_IN_SOFTWARE,
    CULL_FROM_ON_A_GPU,
    DRAW_BUDGET,
    FieldProbe,
    Work,
    plane_tolerance,
)
from gpumorph.gpu.quads import Quads, as_items
from gpumorph.gpu.shaders import Variant
from gpumorph.gpu.subdivision import Subdivision, subdivide
from gpumorph.gpu.toolkit import Toolkit
from gpumorph.methods.shot import PREFILTER_FROM, Shot
from gpumorph.methods.warp import Field

TILE_SIDE = 64  # of the quads that cover the output when every pixel is evaluated
# A tolerance below the noise of float32 would only split every quad down to its pixels.
LEAST_TOLERANCE = 0.005
PATCH_ENTRIES = 10


@dataclass(frozen=True)
class _Run:
    """Consecutive quads of the table, drawn with one program."""

    variant: Variant
    first_entry: int
    entries_each: int
    count: int


class FieldPass:
    def __init__(self, toolkit: Toolkit) -> None:
        self._toolkit = toolkit
        self._indices = toolkit.buffer()
        self._indexed_quads = 0
        context = toolkit.context
        self.cull_from = CULL_FROM_IN_SOFTWARE if context.is_software else CULL_FROM_ON_A_GPU
        # In software a square point is much cheaper than two triangles. GPUs limit points' size.
        self.as_points = "llvmpipe" in context.renderer
        self.work = Work()
        self.outlines: Floats = np.zeros((0, 4))  # the last frame's quads: x, y and side

    def prepare(self, shot: Shot, style: Style, field: Field) -> Drawing:
        count = len(field.features)
        probe = FieldProbe(self._toolkit, shot, field, style.uniforms, count >= self.cull_from)
        self.work = probe.work
        per_pixel = not count or shot.tolerance < LEAST_TOLERANCE
        if per_pixel:
            runs = self._list_tiles(shot, style, field)
        else:
            ridges = transform(np.linalg.inv(shot.homographies.postwarp), field.ridges)
            runs = self._list_parts(
                shot, style, subdivide(probe, shot.size, ridges, plane_tolerance(shot))
            )
        # A point whose centre leaves the viewport is dropped, so that overhangs the target.
        viewport = (shot.size[0] + TILE_SIDE, shot.size[1] + TILE_SIDE)
        fits = max(viewport) <= self._toolkit.context.limits["max_viewport_size"]
        as_points = self.as_points and fits and count > 0
        viewport = viewport if as_points else shot.size

        def draw(uniforms: dict[str, Any]) -> None:
            gl = self._toolkit.gl
            gl.enable(moderngl.PROGRAM_POINT_SIZE)
            gl.viewport = (0, 0, *viewport)
            placing = {"viewportSize": viewport, "asPoints": as_points}
            for number, run in enumerate(runs):
                if per_pixel and number:
                    gl.finish()
                self._draw(style, run, probe.uniforms | uniforms | placing)
            gl.viewport = (0, 0, *shot.size)

        return Drawing(draw)

    def _list_tiles(self, shot: Shot, style: Style, field: Field) -> list[_Run]:
        count = len(field.features)
        side = TILE_SIDE if count else max(shot.size)
        x, y = np.meshgrid(*(np.arange(0, length, side) for length in shot.size))
        self.outlines = np.stack(np.broadcast_arrays(x, y, side, 0.0), axis=-1).reshape(-1, 4)
        self._toolkit.tables["quads"].write(self.outlines)
        self.work.exact_pixels = shot.size[0] * shot.size[1]
        self.work.feature_evaluations = count * self.work.exact_pixels
        variant = style.variant(
            "field", PREFILTERED if count else _still_care(shot, style), field.shader
        )
        batch = max(DRAW_BUDGET // (side * side * max(count, 1)), 1)
        firsts = range(0, x.size, batch)
        return [_Run(variant, first, 1, min(batch, x.size - first)) for first in firsts]

    def _list_parts(self, shot: Shot, style: Style, parts: Subdivision) -> list[_Run]:
        patches, runs = _pack(shot, style, parts.patches)
        listed = np.concatenate([parts.exact.headers()[:, None], parts.exact_values], axis=1)
        self._toolkit.tables["quads"].write(
            np.concatenate([patches.reshape(-1, 4), listed.reshape(-1, 4)])
        )
        self.outlines = np.concatenate([patches[:, 0], listed[:, 0]])
        self.work.patches, self.work.exact_pixels = len(patches), parts.exact_values.size // 4
        each = PATCH_ENTRIES
        return [
            *(_Run(style.variant("patch", care), each * at, each, n) for care, at, n in runs),
            _Run(
                style.variant("listed", PREFILTERED),
                each * len(patches),
                listed.shape[1],
                len(listed),
            ),
        ]

    def _draw(self, style: Style, run: _Run, uniforms: dict[str, Any]) -> None:
        uniforms = uniforms | {"firstEntry": run.first_entry, "entriesEach": run.entries_each}
        as_points = uniforms["asPoints"]
        # Prepared even for no quads, so that no later frame stops to compile it.
        array = self._toolkit.prepare(run.variant, uniforms, None if as_points else self._indices)
        if not run.count:
            return
        style.bind_images("PREFILTER" in run.variant.options)
        if as_points:
            array.render(moderngl.POINTS, run.count)
            return
        if run.count > self._indexed_quads:
            self._indexed_quads = 2 * run.count
            corners = 4 * np.arange(self._indexed_quads)[:, None] + np.array([0, 1, 2, 2, 1, 3])
            refill(self._indices, corners.astype(np.uint32))
        array.render(moderngl.TRIANGLES, 6 * run.count)


def _still_care(shot: Shot, style: Style) -> int:
    """What a frame needs in which only the placements and homographies move the images."""
    pixels = np.indices((3, 3)).reshape(2, -1).T * (np.array(shot.size) - 1) / 2
    here, across, down = (
        shot.field_sources(pixels + step, np.zeros((9, 4))) for step in np.eye(3, 2, -1)
    )
    if style.needs_prefilter(across - here, down - here).any():
        return PREFILTERED
    return INTERIOR if within_images(shot, here).all() else AT_AN_EDGE


def _pack(
    shot: Shot, style: Style, levels: list[Quads]
) -> tuple[Floats, list[tuple[int, int, int]]]:
    """The patches as the shader reads them, in runs of equal care."""
    headers = np.concatenate([quads.headers() for quads in levels])
    entries = np.empty((PATCH_ENTRIES, len(headers), 4), np.float32)
    nodes = entries[1:].reshape(3, 3, len(headers), 4)
    entries[0] = headers
    np.concatenate([quads.nodes for quads in levels], axis=2, out=nodes)
    order, runs = by_care(_inside(shot, headers, nodes), _shrinks(shot, style, headers, nodes))
    packed = np.ascontiguousarray(as_items(entries).T).take(order, axis=0)
    return packed[..., None].view(np.float32), runs


def _inside(shot: Shot, headers: Floats, nodes: Floats) -> Flags:
    """The patches that both images cover, if they do not shrink: then they reach only so far."""
    side, inside = headers[:, 2].copy(), np.ones(len(headers), bool)
    for axis in (0, 1):
        middle = (headers[:, axis] + side / 2) * shot.to_canvas.scale + shot.to_canvas.shift[axis]
        for image, place in enumerate(shot.to_images):
            half = shot.image_sizes[image][axis] / 2
            source = (middle + nodes[1, 1, :, 2 * image + axis]) * place.scale
            reach = side * (PREFILTER_FROM * 2 ** shot.base_levels[image])
            inside &= np.abs(source + (place.shift[axis] + 0.5 - half)) + reach <= half
    return inside


def _shrinks(shot: Shot, style: Style, headers: Floats, nodes: Floats) -> Flags:
    """The patches that need the prefilter, judged along their two middle lines."""
    side = headers[:, 2].repeat(4).reshape(-1, 4)
    if shot.is_projective:
        steps = np.array([[0, 0.5], [1, 0.5], [0.5, 0], [0.5, 1]])[:, None]
        ends = nodes[[1, 1, 0, 2], [0, 2, 1, 1]]
        left, right, top, bottom = shot.field_sources(headers[:, :2] + steps * side[:, :1], ends)
        return style.needs_prefilter((right - left) / side, (bottom - top) / side)
    scales = np.repeat([placement.scale for placement in shot.to_images], 2).astype(np.float32)
    across = np.array([1, 0, 1, 0], np.float32) * shot.to_canvas.scale
    dx = ((nodes[1, 2] - nodes[1, 0]) / side + across) * scales
    dy = ((nodes[2, 1] - nodes[0, 1]) / side + across[::-1]) * scales
    return style.needs_prefilter(dx, dy)
