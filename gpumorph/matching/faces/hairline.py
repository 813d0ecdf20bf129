"""Where the forehead's skin gives way to hair, in head units."""

import numpy as np

from gpumorph.arrays import Flags, Floats, Pixels
from gpumorph.matching.faces.outline import smoothed
from gpumorph.matching.faces.silhouette import sample

# The top of the face mesh, from temple to temple. It follows nothing that can be seen.
BROW = [162, 21, 54, 103, 67, 109, 10, 338, 297, 332, 284, 251, 389]
CHEEKS = [50, 101, 118, 117, 205, 36, 280, 330, 347, 346, 425, 266, 6, 197, 195, 9, 8]
FACTORS = np.linspace(0.8, 1.6, 81)  # along the ray from the head's centre; the landmark is at 1
SPAN = 8  # samples on each side of a hairline that must differ
LEAST_DROP = 0.3  # in likeness to skin
THINNEST = 0.3  # hair, as a share of the way from the landmarks to the outline
TOLERANCE = np.array([25.0, 10, 10])  # in CIELAB: shading changes lightness more than hue


def skin_likeness(lab: Pixels, landmarks: Floats) -> Pixels:
    """From 0 to 1 for each pixel, judged by this face's own cheeks and nose."""
    colour = np.median(sample(lab, landmarks[None, CHEEKS])[0], axis=0)
    misses = ((lab - colour) / TOLERANCE).astype(np.float32) ** 2
    return np.asarray(np.exp(-0.5 * misses.sum(axis=-1)))


def head_reach(person: Flags, landmarks: Floats) -> Floats:
    """How many times further out than each of BROW the head ends."""
    factors = np.linspace(0.8, 3.5, 271)
    inside = sample(person.astype(np.float32), landmarks[BROW, None] * factors[:, None]) > 0.5
    inside[:, -1] = False
    return np.asarray(factors[inside.argmin(axis=1)])


def hairline(skin: Pixels, landmarks: Floats, reach: Floats) -> Floats:
    """How many times further out than each of BROW the hair begins; NaN under a fringe.

    A bald head is given a hairline just inside its outline, from which the other's hair grows.
    """
    likeness = sample(skin, landmarks[BROW, None] * FACTORS[:, None])
    sums = np.cumsum(likeness, axis=1)
    means = (sums[:, SPAN:] - sums[:, :-SPAN]) / SPAN
    inner, outer, factors = means[:, :-SPAN], means[:, SPAN:], FACTORS[SPAN:-SPAN]
    highest = reach - THINNEST * (reach - 1)
    drop = smoothed((inner - outer) * (factors < highest[:, None]), 0.5)
    best = drop.argmax(axis=1)
    found = (drop.max(axis=1) > LEAST_DROP) & (best > 0)
    scalp = highest[:, None] > FACTORS
    bald = ((likeness > LEAST_DROP) & scalp).sum(axis=1) > 0.8 * scalp.sum(axis=1)
    return np.where(bald & (reach > 1), highest, np.where(found, factors[best], np.nan))
