"""Triangles that an image does not see: Wang, Dong and Shi's visibility rule."""

import numpy as np

from gpumorph.arrays import Flags, Floats, Indices
from gpumorph.geometry.plane import cross
from gpumorph.methods.pair import Pair


def hidden_triangles(pair: Pair, vertex_of: Indices, vertices: Floats, triangles: Indices) -> Flags:
    """(T, 2): hidden in the first image, and in the second. `vertex_of` places `pair.points`."""
    vertex = dict(zip(pair.point_ids.tolist(), vertex_of.tolist(), strict=True))
    centres = vertices[triangles].mean(axis=1)
    hidden = np.zeros((len(triangles), 2), bool)
    for side, image in enumerate(pair.images):
        points = [vertex[entry] for entry in image.hidden if entry in vertex]
        hidden[:, side] = np.isin(triangles, points).any(axis=1)
        for entry in image.hidden:
            # By area and not by name: the mesh may have divided that place differently.
            if isinstance(entry, tuple) and all(point in vertex for point in entry):
                corners = vertices[[vertex[point] for point in entry]]
                sides = cross(np.roll(corners, 1, axis=0) - corners, centres[:, None] - corners)
                hidden[:, side] |= (sides > 0).all(axis=1) | (sides < 0).all(axis=1)
    return hidden
