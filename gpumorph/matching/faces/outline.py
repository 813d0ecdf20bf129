"""The outline of a head and shoulders, and which part of one answers to which of another.

Everything is in head units.
"""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from gpumorph.arrays import Flags, Floats, Pixels
from gpumorph.geometry.plane import lengths, perp, transform
from gpumorph.matching.faces.silhouette import TO_UNITS, remoteness, sample

STEP = 0.02  # between an outline's points
SNAP = np.linspace(-0.04, 0.04, 17)  # where to look for the true edge, across the silhouette's
LEAST_CONTRAST = 3.0  # in CIELAB, across a real edge
LEAST_POINTS = 10
# What a difference in direction, or in being skin, costs beside one in position.
DIRECTION_WEIGHT = 0.2
SKIN_WEIGHT = 0.3
STRETCH_COST = 0.2


@dataclass(frozen=True, eq=False)
class Outline:
    """One side, from the crown down past the ear and the neck to the shoulder."""

    points: Floats  # (N, 2)
    skin: Floats  # (N,) from 0 to 1: how like skin the person is there
    sure: Flags

    def at(self, places: Floats) -> Floats:
        """Positions at fractional indices; NaN where the outline is in doubt or has ended."""
        index = np.arange(len(self.points))
        points = np.where(self.sure[:, None], self.points, np.nan)
        return np.stack([np.interp(places, index, p, right=np.nan) for p in points.T], axis=-1)

    def traits(self) -> Floats:
        direction = DIRECTION_WEIGHT * _directions(self.points)
        return np.column_stack([self.points, direction, SKIN_WEIGHT * self.skin])


def trace(
    person: Flags, lab: Pixels, skin: Pixels, in_picture: Callable[[Floats], Flags]
) -> tuple[Outline | None, ...]:
    """The two sides of a silhouette, given the window in CIELAB and its likeness to skin."""
    contours = cv2.findContours(person.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    pixels = max(contours[0], key=len).reshape(-1, 2)
    loop = transform(TO_UNITS, pixels.astype(float))
    framed = ((pixels > 0) & (pixels < len(person) - 1)).all(axis=1)
    # Hair may leave the picture and come back, but a shoulder that leaves has ended.
    ended = ~(framed & in_picture(loop)) & (loop[:, 1] > 0.5)
    crown = int(np.argmin(np.abs(loop[:, 0]) + (loop[:, 1] > 0)))
    sides = []
    for way in (1, -1):
        order = (crown + way * np.arange(len(loop))) % len(loop)
        chain = _evenly(loop[order[: max(np.argmax(np.append(ended[order], True)), 1)]])
        long_enough = len(chain) >= LEAST_POINTS
        sides.append(_snapped(chain, way, lab, skin, in_picture) if long_enough else None)
    return tuple(sides)


def _evenly(chain: Floats) -> Floats:
    travelled = np.append(0, np.cumsum(lengths(np.diff(chain, axis=0))))
    stops = np.arange(0, travelled[-1], STEP)
    return np.stack([np.interp(stops, travelled, values) for values in chain.T], axis=-1)


def _snapped(
    chain: Floats, way: int, lab: Pixels, skin: Pixels, in_picture: Callable[[Floats], Flags]
) -> Outline:
    outwards = way * perp(_directions(chain))
    across = sample(lab, chain[:, None] + SNAP[:, None] * outwards[:, None])
    contrast = smoothed(np.linalg.norm(across[:, 4:] - across[:, :-4], axis=-1), 1.5)
    shift = smoothed(SNAP[2:-2][contrast.argmax(axis=1)], 1)
    points = smoothed(chain, 0.7) + shift[:, None] * outwards
    doubt = (contrast.max(axis=1) < LEAST_CONTRAST) | ~in_picture(points)
    # A silhouette that only the seeds stopped has leaked into the background, or is cut short.
    leaked = (remoteness(chain) > 0.95) & in_picture(chain) & (chain[:, 1] > -0.7)
    doubt |= leaked.any()
    likeness = sample(skin, (points - 0.04 * outwards)[None])[0]
    return Outline(points, smoothed(likeness, 1), smoothed(doubt.astype(float), 2) < 0.25)


def _directions(chain: Floats) -> Floats:
    steps = np.gradient(smoothed(chain, 1.5), axis=0)
    return np.asarray(steps / np.maximum(lengths(steps), 1e-9)[:, None])


def smoothed(values: Floats, sigma: float) -> Floats:
    """A Gaussian blur along the first axis."""
    rows = np.ascontiguousarray(values, float).reshape(len(values), -1)
    size = (1, 2 * int(np.ceil(3 * sigma)) + 1)
    blurred = cv2.GaussianBlur(rows, size, 0, sigmaY=sigma, borderType=cv2.BORDER_REPLICATE)
    return np.asarray(blurred, float).reshape(values.shape)


def align(first: Outline, second: Outline) -> Floats:
    """(N, 2) rising fractional indices into both, by dynamic time warping until either ends."""
    costs = np.linalg.norm(first.traits()[:, None] - second.traits(), axis=-1)
    rows, columns = costs.shape
    total = np.full((rows + 1, columns + 1), np.inf)
    total[0, 0] = 0
    # A step along both outlines counts twice, so that no path gains by being short.
    for row, cost in enumerate(costs):
        arriving = np.minimum(total[row, :-1] + 2 * cost, total[row, 1:] + cost + STRETCH_COST)
        along = np.cumsum(cost + STRETCH_COST)
        total[row + 1, 1:] = along + np.minimum.accumulate(arriving - along)
    ends = [(rows, j + 1) for j in range(columns)] + [(i + 1, columns) for i in range(rows)]
    i, j = min(ends, key=lambda end: total[end] / sum(end))
    path = []
    while i and j:
        path.append((i - 1, j - 1))
        _, i, j = min(
            (total[i - 1, j - 1] + costs[i - 1, j - 1], i - 1, j - 1),
            (total[i - 1, j] + STRETCH_COST, i - 1, j),
            (total[i, j - 1] + STRETCH_COST, i, j - 1),
        )
    return smoothed(np.array(path[::-1], float), 2)
