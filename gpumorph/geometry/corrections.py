"""Spreading a few corrections over their surroundings."""

import numpy as np

from gpumorph.arrays import Floats
from gpumorph.geometry.plane import lengths

LEAST_REACH = 0.06  # of the picture's diagonal
REACH_PER_PIXEL = 5.0  # a correction that fades over this many times its length cannot fold
NEIGHBOURS = 8


def corrections(anchors: Floats, misses: Floats, positions: Floats, diagonal: float) -> Floats:
    """(M, 2) shifts that equal `misses` at the (N, 2) anchors, and are zero far from all."""
    from scipy.spatial import KDTree

    reach = np.maximum(REACH_PER_PIXEL * lengths(misses), LEAST_REACH * diagonal)
    distance, nearest = KDTree(anchors).query(
        positions, range(1, min(NEIGHBOURS, len(anchors)) + 1)
    )
    closeness = np.clip(1 - distance / reach[nearest], 0, 1)
    fade = closeness * closeness * (3 - 2 * closeness)
    # As odds against no correction: one anchor alone gives `fade`, and each rules at its own place.
    odds = fade / (1 - fade).clip(1e-12)
    weights = odds / (1 + odds.sum(axis=1, keepdims=True))
    return np.asarray(np.einsum("mk,mkc->mc", weights, misses[nearest]))
