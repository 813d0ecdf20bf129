import cv2
import numpy as np
import pytest
from msgspec.structs import replace
from scipy.ndimage import map_coordinates
from support.scenes import flat, frame_of, identity, maps_of, project_of, worst_distance

from gpumorph import MorphError
from gpumorph.geometry.homography import linear_homography, refine_jointly
from gpumorph.geometry.plane import homogeneous, transform
from gpumorph.project.document import Transition

SIZE = (320, 240)
TILT = np.array([[0.9, 0.1, 20], [-0.05, 1.1, 5], [8e-4, -3e-4, 1]])
SQUARE = np.array([(60, 50), (250, 50), (250, 190), (60, 190), (150, 100)], float)
CORNERS = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], float)
FACES = ((0, 2, 6, 4), (0, 1, 5, 4), (4, 6, 7, 5))  # front, top, right
BACKENDS = pytest.mark.parametrize("backend", ["gl", "numpy"])


@BACKENDS
def test_one_plane_moves_in_homogeneous_coordinates(backend):
    project = project_of("planes", (SQUARE, transform(TILT, SQUARE)))
    matrix = TILT / (TILT[2] @ homogeneous(SQUARE.mean(axis=0)))
    in_first = transform(np.linalg.inv(0.7 * np.eye(3) + 0.3 * matrix), identity(SIZE))
    expected = np.stack([in_first, transform(TILT, in_first)])
    assert worst_distance(maps_of(project, 0.3, SIZE, backend=backend), expected) < 1e-3


def test_the_refined_fit_agrees_with_opencv_and_beats_the_linear_one():
    rng = np.random.default_rng(0)
    first = rng.uniform(0, 300, (12, 2))
    second = transform(TILT, first) + rng.normal(0, 3, first.shape)
    linear = linear_homography(first, second)
    refined = refine_jointly(linear[None], first, second, [np.arange(12)])[0]
    expected = transform(cv2.findHomography(first, second)[0], first)
    assert worst_distance(transform(refined, first), expected) < 1e-3
    errors = [np.square(transform(m, first) - second).sum() for m in (refined, linear)]
    assert errors[0] < errors[1]


def test_a_half_turn_keeps_its_size():
    maps = maps_of(project_of("planes", (SQUARE, (319, 239) - SQUARE)), 0.5, SIZE)
    assert np.allclose(np.linalg.norm(np.diff(maps, axis=2), axis=-1), 1, atol=1e-3)


def box(noise):
    """Two views of a cube. Corner 3 is out of sight, and is left out."""
    views = []
    for x in (3.0, 5.5):
        centre = np.array([x, -3, -5])
        forward = -centre / np.linalg.norm(centre)
        right = np.cross([0, 1, 0], forward) / np.hypot(forward[0], forward[2])
        seen = (CORNERS - centre) @ np.array([right, np.cross(forward, right), forward]).T
        views.append(420 * seen[:, :2] / seen[:, 2:] + (160, 120))
    views += np.random.default_rng(1).normal(0, noise, (2, 8, 2))
    points = [[None if n == 3 else point for n, point in enumerate(view)] for view in views]
    return views, replace(project_of("planes", points), transitions=(Transition(regions=FACES),))


@BACKENDS
@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("t", [0, 0.25, 0.5, 1])
def test_a_box_has_flat_faces_and_no_gap_or_overlap(t, noise, backend):
    views, project = box(noise)
    maps = maps_of(project, t, SIZE, backend=backend).astype(float)
    dy, dx = np.diff(maps, axis=1)[:, :, :-1], np.diff(maps, axis=2)[:, :-1]
    assert max(np.abs(dx).max(), np.abs(dy).max()) < 2.5
    assert (dx[..., 0] * dy[..., 1] - dx[..., 1] * dy[..., 0]).min() > 0

    for face in FACES:
        outline = views[0, list(face)].astype(np.float32)
        pixels = identity(SIZE)[::3, ::3].reshape(-1, 2)
        first, second = maps[:, ::3, ::3].reshape(2, -1, 2)
        inside = np.array([cv2.pointPolygonTest(outline, tuple(p), True) > 0 for p in first])
        assert inside.sum() > 100
        for source in (first[inside], second[inside]):
            matrix = cv2.findHomography(pixels[inside], source)[0]
            assert worst_distance(transform(matrix, pixels[inside]), source) < 0.05
    if t == 0:
        y_and_x = np.delete(views[0], 3, axis=0).T[::-1]
        twins = np.stack([map_coordinates(m, y_and_x, order=1) for m in maps[1].T.mT], axis=1)
        assert worst_distance(twins, np.delete(views[1], 3, axis=0)) < 0.3 + 2 * noise


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (SQUARE[:3], SQUARE[:3], "four points"),
        ([(n, 2 * n) for n in range(9)], [(n, n) for n in range(9)], "collinear"),
        (*[[(0, 0), (40, 0), (80, 0), (50, 50)]] * 2, "collinear"),
        (SQUARE, SQUARE * (-1, 1), "mirrored"),
    ],
)
def test_what_cannot_be_a_plane_says_why(first, second, cause):
    with pytest.raises(MorphError, match=cause):
        maps_of(project_of("planes", (first, second)), 0.5)


def folding(first_hides=(), second_hides=()):
    """A square whose fifth point swings from outside its right edge to behind it."""
    square = [(20, 20), (60, 20), (60, 70), (20, 70)]
    project = project_of("mesh", ([*square, (125, 45)], [*square, (45, 45)]))
    hides = zip(project.images, (first_hides, second_hides), strict=True)
    return replace(project, images=tuple(replace(image, hidden=h) for image, h in hides))


@BACKENDS
@pytest.mark.parametrize("hidden", [(4,), ((1, 2, 4),)])
def test_a_hidden_triangle_takes_the_other_images_colour(hidden, backend):
    images = [flat((200, 0, 0)), flat((0, 0, 200))]
    frame = frame_of(folding((), hidden), 0.25, images, backend=backend)
    assert frame[45, [40, 70]].tolist() == [[150, 0, 50, 255], [200, 0, 0, 255]]
    maps = maps_of(folding((), hidden), 0.25, backend=backend)
    assert np.isnan(maps[1, 45, 70]).all()
    assert np.isfinite(maps[0]).all()


@BACKENDS
@pytest.mark.parametrize("hides", [((), (4,)), ((4,), (4,))])
def test_a_hidden_triangle_never_overdraws_a_visible_one(hides, backend):
    square = np.s_[:, 22:69, 22:59]
    still = np.stack([identity()] * 2)[square]
    assert worst_distance(maps_of(folding(), 0.95, backend=backend)[square], still) > 3
    assert worst_distance(maps_of(folding(*hides), 0.95, backend=backend)[square], still) < 1e-3
