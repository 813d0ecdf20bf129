"""From t to a pair of images, a shape time and a colour time."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from gpumorph.arrays import Floats
from gpumorph.project.document import Curve, Timing

NAMED_CURVES: dict[str, Callable[[float], float]] = {
    "linear": lambda t: t,
    "ease-in": lambda t: t * t,
    "ease-out": lambda t: t * (2 - t),
    "ease-in-out": lambda t: t * t * (3 - 2 * t),
}


@dataclass(frozen=True)
class Clocks:
    """The times at one t. Entry 0 is the transition's own, and entry g + 1 is group g's."""

    shape: Floats
    color: Floats


def split_time(t: float, image_count: int) -> tuple[int, float]:
    """The pair that t selects, and the time within it, which passes 0 or 1 only at the ends."""
    pair_index = min(max(math.floor(t), 0), image_count - 2)
    return pair_index, t - pair_index


def with_ends(keys: Iterable[tuple[float, float]]) -> dict[float, float]:
    """The value at each t. A curve with no key at an end starts at 0, or finishes at 1."""
    return {0.0: 0.0, 1.0: 1.0} | dict(keys)


def curve_at(curve: Curve, t: float) -> float:
    """A curve's value. Beyond 0 and 1 it goes on with slope 1, which gives a caricature."""
    inside = min(max(t, 0.0), 1.0)
    if isinstance(curve, str):
        return NAMED_CURVES[curve](inside) + (t - inside)
    keys = with_ends(curve)
    if inside in keys:
        return keys[inside] + (t - inside)
    from scipy.interpolate import PchipInterpolator

    times = sorted(keys)
    return float(PchipInterpolator(times, [keys[time] for time in times])(inside))


def clocks_at(
    timing: Timing, t: float, shape: float | None = None, color: float | None = None
) -> Clocks:
    """Read every curve at t. A given `shape` or `color` replaces the curves, the groups' too."""
    shapes = [timing.shape, *(group.shape or timing.shape for group in timing.groups)]
    colors = [timing.color, *(group.color or timing.color for group in timing.groups)]
    held = min(max(t, 0.0), 1.0)
    return Clocks(
        np.array([curve_at(c, t) if shape is None else shape for c in shapes], float),
        np.clip([curve_at(c, held) if color is None else color for c in colors], 0.0, 1.0),
    )
