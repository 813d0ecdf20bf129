"""Points of the same meaning in any number of portraits."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from gpumorph.arrays import Flags, Floats, Pixels
from gpumorph.geometry.plane import lengths, transform
from gpumorph.matching.faces.face import OVAL, Face, Pyramid
from gpumorph.matching.faces.hairline import BROW, hairline, head_reach, skin_likeness
from gpumorph.matching.faces.outline import Outline, align, smoothed, trace
from gpumorph.matching.faces.silhouette import (
    PIXELS_A_UNIT,
    SIDE,
    TO_UNITS,
    sample,
    silhouette,
)
from gpumorph.matching.photo import Photo

SPACING = 3  # an outline's steps between the points that are kept
CLEARANCE = 0.02  # head units; a landmark nearer to the outline than this gives way to it
SKULL = 0.8  # of the way through the thinnest hair
FURTHEST = 0.7  # head units; outlines further apart than this show different things
FURTHEST_BELOW_THE_JAW = 0.3  # necks and shoulders differ less than hair does


@dataclass(frozen=True, eq=False)
class Portrait:
    """What matching needs to know of one picture. It holds no pixels."""

    face: Face
    hairline: Floats  # for each of BROW, a factor on its distance from the centre, or NaN
    reach: Floats  # the same for the outline
    sides: tuple[Outline | None, ...]
    crowded: Flags  # the landmarks that lie on the outline, or beyond it


def head_window(photo: Photo, face: Face) -> Pixels:
    to_photo = np.linalg.inv(photo.matrix()) @ face.frame @ TO_UNITS
    return Pyramid(photo.rgb).cut(to_photo, (SIDE, SIDE))


def describe_face(photo: Photo, face: Face, axis: float = 0.0) -> Portrait:
    """Find the hairline, and the outline of hair, ears, neck and shoulders around x = `axis`."""

    def in_picture(positions: Floats) -> Flags:
        pixels = photo.from_canvas(transform(face.frame, positions))
        last = np.array(photo.rgb.shape[1::-1]) - 1
        return np.asarray(((pixels > 0.005 * last) & (pixels < 0.995 * last)).all(axis=-1))

    window = head_window(photo, face)
    landmarks = transform(np.linalg.inv(face.frame), face.landmarks)
    person = silhouette(window, landmarks[OVAL], axis)
    lab = cv2.cvtColor(window / np.float32(255), cv2.COLOR_RGB2Lab)
    skin = skin_likeness(lab, landmarks)
    sides = trace(person, lab, skin, in_picture)
    depth = cv2.distanceTransform(person.astype(np.uint8), cv2.DIST_L2, 5) / PIXELS_A_UNIT
    crowded = sample(depth, landmarks[None])[0] < CLEARANCE
    reach = head_reach(person, landmarks)
    return Portrait(face, hairline(skin, landmarks, reach), reach, sides, crowded)


def portrait_points(portraits: Sequence[Portrait]) -> Floats:
    """(images, N, 2) canvas pixels, NaN where an image lacks one. The 468 landmarks come first."""
    landmarks = np.stack([portrait.face.landmarks for portrait in portraits])
    centres = np.stack([portrait.face.centre for portrait in portraits])[:, None]
    rays, hairlines = landmarks[:, BROW] - centres, _hairlines(portraits)
    landmarks[:, BROW] = centres + rays * hairlines[..., None]
    skulls = centres + rays * _skulls(portraits, hairlines)[..., None]
    landmarks[np.stack([portrait.crowded for portrait in portraits])] = np.nan
    sides = zip(*(portrait.sides for portrait in portraits), strict=True)
    outlines = np.concatenate([_outline_points(side) for side in sides], axis=1)
    placed = [transform(p.face.frame, o) for p, o in zip(portraits, outlines, strict=True)]
    return np.concatenate([landmarks, skulls, placed], axis=1)


def _hairlines(portraits: Sequence[Portrait]) -> Floats:
    """A hairline is used where most have one, and the rest are given the usual one."""
    factors = np.stack([portrait.hairline for portrait in portraits])
    found = np.isfinite(factors)
    usual = np.nansum(factors, axis=0) / np.maximum(found.sum(axis=0), 1)
    factors = np.where(found.mean(axis=0) > 0.5, np.where(found, factors, usual), 1)
    return smoothed(factors.T, 0.7).T


def _skulls(portraits: Sequence[Portrait], hairlines: Floats) -> Floats:
    """Skulls differ far less than hair does, so a bun must not drag the scalp with it."""
    depths = np.stack([portrait.reach for portrait in portraits]) - hairlines
    rise = SKULL * depths.min(axis=0)
    return np.where(rise > 0.05, hairlines + rise, np.nan)


def _outline_points(outlines: Sequence[Outline | None]) -> Floats:
    """(images, N, 2) in head units, along one side."""
    usable = {i: one for i, one in enumerate(outlines) if one is not None and one.sure.any()}
    if len(usable) < min(2, len(outlines)):
        return np.zeros((len(outlines), 0, 2))
    model = _most_typical(list(usable.values()))
    steps = np.arange(len(model.points), dtype=float)
    places = np.full((len(outlines), len(steps)), np.nan)
    for index, outline in usable.items():
        path = np.stack([steps, steps]) if outline is model else align(model, outline).T
        places[index] = np.interp(steps, path[0], path[1], right=np.nan)
    # Space the points evenly on the whole, so that a bun which only one has gets its share.
    progress = np.append(0, np.cumsum(np.nanmean(np.diff(places), axis=0)))
    stops = np.interp(np.arange(SPACING / 2, progress[-1], SPACING), progress, steps)
    points = np.full((len(outlines), len(stops), 2), np.nan)
    for index, outline in usable.items():
        points[index] = outline.at(np.interp(stops, steps, places[index]))
    typical = np.stack([np.interp(stops, steps, values) for values in model.points.T], axis=-1)
    apart = lengths(points - typical)
    astray = (typical[:, 1] > 0.4) & (apart > FURTHEST_BELOW_THE_JAW)
    points[(apart > FURTHEST) | np.logical_or.accumulate(astray, axis=1)] = np.nan
    return points[:, np.isfinite(points[..., 0]).sum(axis=0) >= min(2, len(outlines))]


def _most_typical(outlines: Sequence[Outline]) -> Outline:
    """The outline that the others are aligned with: the nearest to their median, and sure."""
    shapes = np.stack([one.points.take(np.arange(100), axis=0, mode="clip") for one in outlines])
    oddness = lengths(shapes - np.median(shapes, axis=0)).mean(axis=1)
    doubt = np.array([1 - outline.sure.mean() for outline in outlines])
    return outlines[int(np.argmin((oddness + doubt).round(6)))]
