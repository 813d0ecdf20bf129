"""The map at a few positions, without rendering a frame."""

import numpy as np

from gpumorph.arrays import Floats
from gpumorph.geometry.plane import cross, transform
from gpumorph.geometry.triangles import signed_areas
from gpumorph.methods.shot import Shot
from gpumorph.methods.warp import Field


def sources_at(shot: Shot, pixels: Floats) -> Floats:
    """(N, 4) positions in the two images, for (N, 2) output positions."""
    form = shot.warp.form
    if isinstance(form, Field):
        offsets = form.offsets(transform(shot.homographies.postwarp, pixels))
        return shot.field_sources(pixels, offsets)

    mesh = shot.placed(form)
    areas = signed_areas(mesh.vertices, mesh.triangles)
    triangles, areas = mesh.triangles[areas != 0], areas[areas != 0]
    start = mesh.vertices[triangles[:, [1, 2, 0]]]
    edge = mesh.vertices[triangles[:, [2, 0, 1]]] - start
    nearness = np.zeros(len(mesh.vertices)) if mesh.nearness is None else mesh.nearness
    sources = np.empty((len(pixels), 4))
    for number, pixel in enumerate(pixels):
        weights = cross(edge, pixel - start) / (2 * areas[:, None])
        # The nearest triangle that holds the position; outside the mesh, the least distant.
        inside = np.minimum(weights.min(axis=1) + 1e-9, 0)
        holders = np.flatnonzero(inside == inside.max())
        shown = holders[np.sum(weights[holders] * nearness[triangles[holders]], axis=1).argmax()]
        weight, corners = weights[shown], triangles[shown]
        projective = None if mesh.weight_offsets is None else weight @ mesh.weight_offsets[corners]
        sources[number] = shot.sources(pixel, weight @ mesh.offsets[corners], projective)
    return sources
