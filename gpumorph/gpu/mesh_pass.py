"""Drawing a mesh."""

from typing import Any

import moderngl
import numpy as np

from gpumorph.arrays import Flags, Floats
from gpumorph.geometry.plane import cross
from gpumorph.gpu.buffers import refill
from gpumorph.gpu.drawing import PREFILTERED, Drawing, Style, by_care, cares_of, within_images
from gpumorph.gpu.toolkit import Toolkit
from gpumorph.methods.shot import Shot
from gpumorph.methods.warp import Mesh


class MeshPass:
    def __init__(self, toolkit: Toolkit) -> None:
        self._toolkit = toolkit
        self._vertices, self._indices = toolkit.buffer(), toolkit.buffer()

    def prepare(self, shot: Shot, style: Style, mesh: Mesh) -> Drawing:
        mesh = shot.placed(mesh)
        vertices = np.zeros((len(mesh.vertices), 12), np.float32)
        vertices[:, :2], vertices[:, 4:8] = mesh.vertices, mesh.offsets
        if mesh.nearness is not None:
            nearness = mesh.nearness - mesh.nearness.min()
            vertices[:, 2] = 0.9 - 1.8 * nearness / max(nearness.max(), 1e-9)
        if mesh.weight_offsets is not None:
            vertices[:, 8:10] = mesh.weight_offsets
        if mesh.visibility is not None:
            vertices[:, 10:] = mesh.visibility
        sources = shot.sources(mesh.vertices, mesh.offsets, mesh.weight_offsets)
        first, second, third = within_images(shot, sources).take(mesh.triangles.T)
        order, runs = by_care(cares_of(first & second & third, _shrinks(style, mesh, sources)))
        refill(self._vertices, vertices)
        refill(self._indices, mesh.triangles.take(order, axis=0).astype(np.uint32))

        def draw(uniforms: dict[str, Any]) -> None:
            for care, first, count in runs:
                variant = style.variant("mesh", care)
                array = self._toolkit.prepare(variant, uniforms, self._indices, self._vertices)
                if count:
                    style.bind_images(care == PREFILTERED)
                    array.render(moderngl.TRIANGLES, 3 * count, 3 * first)

        return Drawing(draw, needs_depth=mesh.nearness is not None)


def _shrinks(style: Style, mesh: Mesh, sources: Floats) -> Flags:
    """The triangles that need the prefilter."""
    corners = np.column_stack([mesh.vertices, sources]).astype(np.float32).T.copy()
    a, b, c = (corners.take(corner, axis=1) for corner in mesh.triangles.T)
    ab, ac = b - a, c - a
    area = cross(ab[:2].T, ac[:2].T)
    inverse = np.divide(1, area, out=np.zeros_like(area), where=area != 0)
    dx = (ab[2:] * ac[1] - ac[2:] * ab[1]) * inverse
    dy = (ac[2:] * ab[0] - ab[2:] * ac[0]) * inverse
    return style.needs_prefilter(dx.T, dy.T)
