"""Which pixels around a face belong to its owner: GrabCut, seeded by where people usually are."""

import cv2
import numpy as np

from gpumorph.arrays import Flags, Floats, Pixels
from gpumorph.geometry.plane import transform
from gpumorph.matching.faces.face import similarity

# A head is studied in a window of its own, which is square and upright.
SIDE = 384
PIXELS_A_UNIT = 128
TO_UNITS = similarity(np.array([-1.5, -1.3]), np.array([1 / PIXELS_A_UNIT, 0]))
TO_PIXELS = np.linalg.inv(TO_UNITS)
COARSENESS = 3  # GrabCut's time grows faster than its picture
ROUNDS = 3
WISP = 0.08  # head units; what is thinner is no part of the outline


def silhouette(window: Pixels, oval: Floats, axis: float) -> Flags:
    """The head and shoulders in a window, given the face's oval and the neck's x in head units."""
    side = SIDE // COARSENESS
    small = cv2.resize(window, (side, side), interpolation=cv2.INTER_AREA)
    labels = np.ascontiguousarray(_seeds(oval, axis)[1::COARSENESS, 1::COARSENESS])
    cv2.setRNGSeed(0)
    models = np.zeros((1, 65)), np.zeros((1, 65))
    cv2.grabCut(small, labels, (0, 0, 0, 0), *models, ROUNDS, cv2.GC_INIT_WITH_MASK)
    person = np.isin(labels, (cv2.GC_FGD, cv2.GC_PR_FGD)).astype(np.uint8) * 255
    width = round(WISP * PIXELS_A_UNIT / COARSENESS) | 1
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (width, width))
    opened = cv2.morphologyEx(person, cv2.MORPH_OPEN, disc)
    smooth = cv2.GaussianBlur(cv2.resize(opened, (SIDE, SIDE)), (0, 0), COARSENESS / 2)
    parts = cv2.connectedComponents((smooth > 127).astype(np.uint8))[1]
    x, y = transform(TO_PIXELS, oval.mean(axis=0)).round().astype(int)
    return np.asarray(parts == parts[y, x])


def remoteness(positions: Floats) -> Floats:
    """Above 1 at positions, in head units, which are taken for background without looking."""
    x, y = np.moveaxis(positions, -1, 0)
    return np.asarray(np.hypot(x / 1.3, (y + 0.1) / 1.25) * (y < 0.6))


def _seeds(oval: Floats, axis: float) -> Pixels:
    positions = transform(TO_UNITS, np.mgrid[:SIDE, :SIDE].T.astype(float))
    x, y = np.moveaxis(positions - (axis, 0), -1, 0)
    labels = np.full((SIDE, SIDE), cv2.GC_PR_BGD, np.uint8)
    labels[remoteness(positions) > 1] = cv2.GC_BGD
    skull = np.hypot(x / 0.55, (y + 0.15) / 0.65) < 1
    shoulders = y > 0.7 + 0.35 * np.abs(x)
    neck = (y > 0) & (np.abs(x) < 0.3)
    labels[skull | shoulders | neck] = cv2.GC_PR_FGD
    chest = (y > 1.2) & (np.abs(x) < 0.5)
    throat = (y > 0) & (np.abs(x) < 0.15)
    crown = np.hypot(x / 0.35, (y + 0.2) / 0.47) < 1
    labels[chest | throat | crown] = cv2.GC_FGD
    face = transform(TO_PIXELS, 0.9 * oval).round().astype(np.int32)
    cv2.fillPoly(labels, [face], (cv2.GC_FGD,))
    return labels


def sample(window: Pixels, positions: Floats) -> Floats:
    """A window's values at (rows, columns, 2) positions in head units."""
    at = transform(TO_PIXELS, positions).astype(np.float32)
    values = cv2.remap(window, at[..., 0], at[..., 1], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    return np.asarray(values, float)
