"""A correspondence for every pixel, drawn as surfaces that may hide each other."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import map_coordinates, zoom

from gpumorph.arrays import Floats
from gpumorph.geometry.corrections import corrections
from gpumorph.geometry.framing import pixel_centres
from gpumorph.geometry.plane import lengths
from gpumorph.methods import mesh
from gpumorph.methods.flow import Flow, Motion
from gpumorph.methods.pair import Pair
from gpumorph.methods.surfaces import surfaces_of
from gpumorph.methods.warp import Fit, Warp

AGREES = 0.5  # canvas pixels
CELLS = 160  # corrections are smooth, so they are worked out on a lattice of at most this side


def fit(pair: Pair) -> Fit:
    flow = pair.flow
    if flow is None:  # the Renderer finds one first; the editor shows this meanwhile
        return mesh.fit(pair)
    placed = pair.as_points()[0].ends
    forward = _following(placed, pair, 0, flow.forward)
    if forward is not flow.forward:
        # Without the halfway surface, which is then out of date, it is drawn from these two.
        flow = Flow(forward, _following(placed, pair, 1, flow.backward))
    surfaces = surfaces_of(flow, pair.sizes, pair.canvas)
    return Fit(lambda shape: Warp(surfaces.mesh(float(shape[0]))))


def _following(placed: Floats, pair: Pair, side: int, motion: Motion) -> Motion:
    """Features that were placed or moved after the field was found still win."""
    size, to_canvas = np.array(pair.sizes[side]), pair.placements[side]
    cells = np.array(motion.offsets.shape[1::-1])
    at = ((to_canvas.inverse()(placed[:, side]) + 0.5) * cells / size - 0.5).T[::-1]
    now = [map_coordinates(motion.offsets[..., k], at, order=1, mode="nearest") for k in (0, 1)]
    misses = placed[:, 1 - side] - placed[:, side] - np.stack(now, axis=1)
    if lengths(misses).max(initial=0) <= AGREES:
        return motion
    columns, rows = coarse = np.minimum(cells, CELLS)
    lattice = to_canvas((pixel_centres((columns, rows)) + 0.5) * size / coarse - 0.5)
    shifts = corrections(placed[:, side], misses, lattice.reshape(-1, 2), np.hypot(*pair.canvas))
    layers = shifts.T.reshape(2, rows, columns).astype(np.float32)
    fine = [
        zoom(v, (cells / coarse)[::-1], order=1, mode="nearest", grid_mode=True) for v in layers
    ]
    return replace(motion, offsets=motion.offsets + np.stack(fine, axis=-1))
