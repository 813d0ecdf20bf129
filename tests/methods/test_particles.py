"""Blocks that scatter and settle."""

import numpy as np
import pytest
from support.scenes import SIZE, clouds, flat, frame_of, identity, maps_of, noise, project_of

PROJECT = project_of("particles", blocks=12)


@pytest.mark.parametrize("blocks", [1, 12, 256])
def test_the_ends_are_exact(blocks):
    project = project_of("particles", blocks=blocks, scatter=4)
    for t, expected in ((-0.5, noise()), (0, noise()), (1, noise(seed=1))):
        assert np.array_equal(frame_of(project, t), expected)


def test_the_seed_decides_the_pattern():
    other = project_of("particles", blocks=12, seed=1)
    assert np.array_equal(maps_of(PROJECT, 0.5), maps_of(PROJECT, 0.5))
    assert np.abs(maps_of(PROJECT, 0.5) - maps_of(other, 0.5)).mean() > 1


@pytest.mark.parametrize("size", [SIZE, (50, 70), (400, 300)])
def test_every_pixel_is_covered(size):
    white = flat((255, 255, 255))
    for t in (0.1, 0.5, 0.9):
        assert frame_of(PROJECT, t, [white, white], size=size).min() == 255


def test_nothing_pops_near_the_ends():
    for t in (0.02, 0.98):
        assert np.abs(maps_of(PROJECT, t) - identity()).mean() < 0.01
        assert np.abs(frame_of(PROJECT, t, [clouds()] * 2).astype(int) - clouds()).max() <= 4


def test_every_output_size_shows_the_same_morph():
    large = maps_of(PROJECT, 0.4, size=(3 * SIZE[0], 3 * SIZE[1]))[:, 1::3, 1::3]
    same = np.abs(large - maps_of(PROJECT, 0.4)).max(axis=-1) < 0.05
    assert same.mean() > 0.995  # a pixel centre on a block's edge may fall either way
