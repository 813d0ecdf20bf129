import logging

import numpy as np
import pytest
from scipy.spatial import Delaunay
from skimage.transform import PiecewiseAffineTransform
from support.scenes import SIZE, identity, maps_of, project_of, random_points, worst_distance


def reference(points, t, **options):
    return maps_of(project_of("mesh", points, **options), t, backend="numpy")


def test_agrees_with_scikit_image():
    # On the grid that vertices are snapped to, so that the two must agree to rounding.
    first, second = np.round(np.multiply(random_points(20, motion=0.02), 128)) / 128
    middle, pixels = (first + second) / 2, identity().reshape(-1, 2)
    maps = reference((first, second), 0.5, border="free").reshape(2, -1, 2)
    inside = Delaunay(middle).find_simplex(pixels) >= 0
    assert inside.mean() > 0.3
    for side, points in enumerate((first, second)):
        expected = PiecewiseAffineTransform.from_estimate(middle, points)(pixels[inside])
        assert worst_distance(maps[side, inside], expected) < 1e-4


@pytest.mark.parametrize("t", [0, 0.3, 1, 1.4])
def test_a_free_border_carries_an_affine_map_to_every_pixel(t):
    first, _ = random_points(6)
    matrix, shift = np.array([[1.1, 0.2], [-0.1, 0.9]]), np.array([4, -7])
    maps = reference((first, first @ matrix + shift), t, border="free")
    in_first = (identity() - t * shift) @ np.linalg.inv((1 - t) * np.eye(2) + t * matrix)
    assert worst_distance(maps, np.stack([in_first, in_first @ matrix + shift])) < 0.005


@pytest.mark.parametrize(
    "first", [[(50, 40)], [(50, 40), (50, 40)], [(20, 20), (60, 40)], [(0, 0), (9, 9), (70, 70)]]
)
def test_few_points_give_what_they_determine(first):
    maps = reference((first, np.add(first, (6, -2))), 0.5, border="free")
    assert worst_distance(maps[1], identity() + np.array([3, -1])) < 1e-3


def test_a_pinned_border_holds_still():
    maps = reference(random_points(9), 0.5)
    edge = (identity() % (np.array(SIZE) - 1) == 0).any(axis=-1)
    assert worst_distance(maps[:, edge], identity()[edge]) < 1e-4


def test_a_line_is_followed_along_its_length():
    project = project_of("mesh", lines=([(10, 40, 120, 40)], [(10, 50, 120, 50)]))
    maps = maps_of(project, 0.5, backend="numpy")
    assert np.allclose(maps[:, 45, 10:121, 1], [[40], [50]], atol=1e-3)


def test_flipped_triangles_are_reported(caplog):
    caplog.set_level(logging.INFO, "gpumorph")
    first = [(40, 30), (90, 30), (65, 45), (65, 80)]
    reference((first, first), 0.5)
    assert "flip" not in caplog.text
    reference((first, [(40, 30), (90, 30), (65, 70), (65, 60)]), 0.5)
    assert "triangles flip" in caplog.text


def test_one_flipped_triangle_is_reported_in_the_singular(caplog):
    caplog.set_level(logging.INFO, "gpumorph")
    others = [(55, 40), (75, 40), (65, 65)]
    reference(([*others, (65, 54)], [*others, (65, 38)]), 0.5)
    assert "1 triangle flips during" in caplog.text
