"""Several flows merged into one field on the halfway picture (Liao et al. 2014).

There both photos have an equal say, and an outline that one flow misplaces is outvoted.
"""

import cv2
import numpy as np

from gpumorph.arrays import Floats, Pixels
from gpumorph.matching.dense_grid import blurred, grey, magnitudes, pulled, stays_inside
from gpumorph.matching.dense_occlusion import Layers
from gpumorph.matching.dense_search import splatted

CERTAINTY = 0.9  # that what looks hidden is so: a faint ghost shows less than a wrong patch
UNLIKE = 12.0  # levels of grey: samples closer than this may as well be blended
_SLIVER = np.ones((5, 5), np.uint8)  # a thinner hole is only a stretch
BLOCKY = 2.0  # how much larger steps are between blocks of pixels than inside them


def halfway_offsets(pictures: list[Pixels], flows: list[list[Floats]]) -> Floats:
    """From pairs of flows: for each halfway cell, the whole way from first to second."""
    votes = []
    for pair in flows:
        (ahead, opened), (back, closed) = (
            splatted(pair[side], _mismatch(pictures[side], pictures[1 - side], pair[side]), 0.5)
            for side in (0, 1)
        )
        # What only one picture shows, only its own flow can know.
        for own, other, holes in (
            (ahead, -back, opened & ~closed),
            (-back, ahead, closed & ~opened),
        ):
            wide = cv2.morphologyEx(holes.view(np.uint8), cv2.MORPH_OPEN, _SLIVER) > 0
            votes.append(
                np.where(
                    (wide & stays_inside(own / 2) & stays_inside(-own / 2))[..., None], other, own
                )
            )
    return np.asarray(np.median(votes, axis=0), np.float32)


def _mismatch(own: Pixels, other: Pixels, offsets: Floats) -> Floats:
    return blurred(grey(cv2.absdiff(own, pulled(other, offsets))).astype(np.float32), 2)


def halfway_layers(
    pictures: list[Pixels], layers: list[Layers], offsets: Floats
) -> tuple[Floats, Floats]:
    """Nearness, and (h, w, 2) visibility in each picture."""
    ways = (-offsets / 2, offsets / 2)
    nearness = np.minimum(*(pulled(layers[side].nearness, ways[side]) for side in (0, 1)))
    gaps = grey(cv2.absdiff(pulled(pictures[0], ways[0]), pulled(pictures[1], ways[1])))
    unlike = blurred(gaps.astype(np.float32), 2) > UNLIKE
    unlike &= stays_inside(ways[0]) & stays_inside(ways[1])
    only = [pulled((~layers[side].seen).astype(np.float32), ways[side]) for side in (0, 1)]
    lead = CERTAINTY * blurred((only[0] - only[1]) * unlike, 1.5)
    return nearness, np.dstack([1 + lead, 1 - lead]).clip(0, 1)


def is_blocky(picture: Pixels) -> bool:
    """Whether a channel is made of 2×2 blocks, as from a crudely demosaiced or enlarged frame."""
    ratios = []
    for rows in (picture, cv2.transpose(picture)):
        steps = cv2.absdiff(rows[1:], rows[:-1])
        even, odd = (np.array(cv2.mean(steps[start::2])[:3]) + 0.1 for start in (0, 1))
        ratios.append(np.maximum(even / odd, odd / even))
    return bool(np.minimum(*ratios).max() > BLOCKY)


def steadied(offsets: Floats) -> Floats:
    """Blocks belong to the sensor and not to the scene: moved by a pixel, they only shimmer.

    So travel of about one block is mostly left to the dissolve.
    """
    share = np.interp(magnitudes(offsets), (3, 6), (0.25, 1))
    return np.asarray(offsets * share[..., None], np.float32)
