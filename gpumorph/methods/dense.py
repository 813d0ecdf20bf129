"""A correspondence for every pixel, drawn as surfaces that may hide each other."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import map_coordinates

from gpumorph.arrays import Floats
from gpumorph.geometry.corrections import corrections
from gpumorph.geometry.plane import lengths
from gpumorph.methods import mesh
from gpumorph.methods.flow import Motion
from gpumorph.methods.pair import Pair
from gpumorph.methods.surfaces import surfaces_of
from gpumorph.methods.warp import Fit, Warp

AGREES = 0.25  # canvas pixels


def fit(pair: Pair) -> Fit:
    if pair.flow is None:  # the Renderer finds one first; the editor shows this meanwhile
        return mesh.fit(pair)
    surfaces = surfaces_of(pair.flow, pair.sizes, pair.canvas)
    # Features that were placed or moved after the field was found still win.
    placed = pair.as_points()[0].ends
    misses = placed[:, 1] - placed[:, 0] - _offsets_at(pair, pair.flow.forward, placed[:, 0])
    if lengths(misses).max(initial=0) > AGREES:
        ends = surfaces.ends.copy()
        ends[:, 1] += corrections(placed[:, 0], misses, ends[:, 0], float(np.hypot(*pair.canvas)))
        surfaces = replace(surfaces, ends=ends)
    return Fit(lambda shape: Warp(surfaces.mesh(float(shape[0]))))


def _offsets_at(pair: Pair, motion: Motion, positions: Floats) -> Floats:
    ratio = np.array(motion.offsets.shape[1::-1]) / pair.sizes[0]
    cells = (pair.placements[0].inverse()(positions) + 0.5) * ratio - 0.5
    layers = np.moveaxis(motion.offsets, 2, 0)
    return np.stack([map_coordinates(v, cells.T[::-1], order=1, mode="nearest") for v in layers], 1)
