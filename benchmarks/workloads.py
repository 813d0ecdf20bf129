"""Seeded pictures and features of any size, which move about as far as a real morph's do."""

import numpy as np

from gpumorph.arrays import Floats, Pixels, Size

FULL_HD = (1920, 1080)


def pictures(size: Size) -> list[Pixels]:
    pixels = np.random.default_rng(0).integers(0, 256, (2, size[1], size[0], 4), np.uint8)
    pixels[..., 3] = 255
    return list(pixels)


def moved(positions: Floats, size: Size, count: int) -> Floats:
    """A smooth bend of 3% of the height, and click noise of 5% of the features' spacing."""
    unit = positions / np.array(size)
    bend = np.sin(2 * np.pi * (1.3 * unit[..., ::-1] + 0.7 * unit))
    spacing = np.sqrt(size[0] * size[1] / count)
    noise = np.random.default_rng(2).normal(0, 0.05 * spacing, positions.shape)
    result: Floats = positions + 0.03 * size[1] * bend + noise
    return result


def points(count: int, size: Size = FULL_HD) -> list[Floats]:
    first = np.random.default_rng(1).uniform(0.05, 0.95, (count, 2)) * size
    return [first, moved(first, size, count)]


def lines(count: int, size: Size = FULL_HD) -> list[Floats]:
    """Lines at any angle, about half as long as their spacing, so that a few of them cross."""
    rng = np.random.default_rng(1)
    middle = rng.uniform(0.05, 0.95, (count, 2)) * size
    angle = rng.uniform(0, 2 * np.pi, count)
    half = rng.uniform(0.15, 0.45, (count, 1)) * np.sqrt(size[0] * size[1] / count)
    reach = half * np.stack([np.cos(angle), np.sin(angle)], axis=1)
    first = np.stack([middle - reach, middle + reach], axis=1)
    return [first, moved(first, size, count)]
