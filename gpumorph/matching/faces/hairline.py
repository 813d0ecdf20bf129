"""Where the forehead's skin gives way to hair, in head units."""

import cv2
import numpy as np

from gpumorph.arrays import Flags, Floats, Pixels
from gpumorph.matching.faces.outline import smoothed
from gpumorph.matching.faces.silhouette import sample

# The top of the face mesh, from temple to temple. It follows nothing that can be seen.
BROW = [162, 21, 54, 103, 67, 109, 10, 338, 297, 332, 284, 251, 389]
CHEEKS = [50, 101, 118, 117, 205, 36, 280, 330, 347, 346, 425, 266, 6, 197, 195, 9, 8]
REACH = np.linspace(0.8, 1.6, 81)  # along the ray from the head's centre; the landmark is at 1
SPAN = 8  # samples on each side of a hairline that must differ
LEAST_DROP = 0.3  # in likeness to skin
TOLERANCE = np.array([25.0, 10, 10])  # in CIELAB: shading changes lightness more than hue


def skin_likeness(lab: Pixels, landmarks: Floats) -> Pixels:
    """From 0 to 1 for each pixel, judged by this face's own cheeks and nose."""
    colour = np.median(sample(lab, landmarks[None, CHEEKS])[0], axis=0)
    misses = ((lab - colour) / TOLERANCE).astype(np.float32) ** 2
    return np.asarray(np.exp(-0.5 * misses.sum(axis=-1)))


def hairline(skin: Pixels, person: Flags, landmarks: Floats) -> Floats:
    """How many times further out than each of BROW the hair begins; NaN if bald or hidden."""
    rays = landmarks[BROW, None] * REACH[:, None]
    likeness = sample(skin, rays)
    sums = np.cumsum(likeness, axis=1) / SPAN
    inner, outer = sums[:, SPAN:-SPAN] - sums[:, : -2 * SPAN], sums[:, 2 * SPAN :]
    drop = inner - (outer - sums[:, SPAN:-SPAN])
    covered = sample(cv2.erode(person.astype(np.float32), np.ones((5, 5))), rays)[:, SPAN:-SPAN]
    drop = smoothed(drop * covered, 0.5)
    best = drop.argmax(axis=1)
    found = (drop.max(axis=1) > LEAST_DROP) & (best > 0)
    return np.where(found, REACH[SPAN:-SPAN][best], np.nan)
