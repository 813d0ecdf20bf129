"""Bringing the details of two portraits together, once their points have roughly done so."""

import cv2
import numpy as np

from gpumorph.arrays import Floats, Pixels
from gpumorph.geometry.plane import transform
from gpumorph.matching.faces.silhouette import SIDE, TO_PIXELS, TO_UNITS

LATTICE = 4  # window pixels between the nodes at which maps are worked out
DETAIL = 4.0  # window pixels; shading broader than this says nothing about shape
NOISE = np.array([6, 2], np.float32)  # levels of Y and Cr; fainter detail is not amplified
POOLING = 5.0  # window pixels over which evidence is shared
BLUR = (2.0, 1.0, 0.5)  # window pixels, round by round
STEPS = 2
UNLIKE = 1.0  # a difference in local contrast beyond which a pixel counts for little
CAUTION = 0.05  # holds the points to their first places where there is little to see


def refine(windows: tuple[Pixels, Pixels], points: Floats) -> Floats:
    """Better (2, N, 2) points, each image's in its own head units.

    Both windows are warped to the mean shape, where Lucas and Kanade's method finds what is left.
    """
    mean = transform(TO_PIXELS, points.mean(axis=0))
    half = _spread(mean, transform(TO_PIXELS, points[1]) - mean)
    grid = np.mgrid[:SIDE, :SIDE].T.astype(np.float32)
    details = [
        _detail(_look_up(windows[0], grid - half)),
        _detail(_look_up(windows[1], grid + half)),
    ]
    rest = np.zeros_like(grid)
    for blur in BLUR:
        first, second = (_blurred(detail, blur) for detail in details)
        for _ in range(STEPS):
            warped = _look_up(first, grid - rest), _look_up(second, grid + rest)
            rest = _improved(rest, *warped)
    shift, before = _look_up(rest, mean[None])[0], _look_up(half, mean[None])[0]
    moves = [
        way * (shift + _look_up(half, (mean + way * shift)[None])[0] - before) for way in (-1, 1)
    ]
    return transform(TO_UNITS, transform(TO_PIXELS, points) + moves)


def _improved(shift: Pixels, first: Pixels, second: Pixels) -> Pixels:
    """The shift of each, in opposite directions, that best explains how they still differ."""
    both, miss = first + second, first - second
    x, y = (cv2.Sobel(both, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
    weight = 1 / (1 + (miss / UNLIKE) ** 2)
    miss = miss + x * shift[..., :1] + y * shift[..., 1:]
    xx, xy, yy, xm, ym = (
        _pooled(weight * product) for product in (x * x, x * y, y * y, x * miss, y * miss)
    )
    xx, yy = xx + CAUTION, yy + CAUTION
    best = np.dstack([yy * xm - xy * ym, xx * ym - xy * xm]) / (xx * yy - xy * xy)[..., None]
    return np.asarray(cv2.resize(best, (SIDE, SIDE)))


def _pooled(evidence: Pixels) -> Pixels:
    """Summed over the channels and the neighbourhood of each node of the lattice."""
    coarse = cv2.resize(evidence, (SIDE // LATTICE,) * 2, interpolation=cv2.INTER_AREA)
    return np.asarray(_blurred(coarse, POOLING / LATTICE).sum(axis=-1))


def _spread(positions: Floats, values: Floats) -> Pixels:
    """(SIDE, SIDE, 2): values interpolated over triangles, and fading towards the corners."""
    from scipy.spatial import Delaunay

    corners = SIDE * np.array([[-2.0, -2], [3, -2], [3, 3], [-2, 3]])
    mesh = Delaunay(np.concatenate([positions, corners]))
    nodes = (np.mgrid[:SIDE:LATTICE, :SIDE:LATTICE].T + (LATTICE - 1) / 2).reshape(-1, 2)
    triangles = mesh.find_simplex(nodes)
    affine = mesh.transform[triangles]
    shares = np.einsum("nij,nj->ni", affine[:, :2], nodes - affine[:, 2])
    shares = np.column_stack([shares, 1 - shares.sum(axis=1)])
    known = np.concatenate([values, np.zeros((4, 2))])[mesh.simplices[triangles]]
    lattice = np.einsum("ni,nij->nj", shares, known).reshape(SIDE // LATTICE, -1, 2)
    return np.asarray(cv2.resize(lattice.astype(np.float32), (SIDE, SIDE)))


def _detail(window: Pixels) -> Pixels:
    """Local contrast in lightness and redness, which is alike in faces of any colour and light."""
    values = cv2.cvtColor(window.astype(np.float32), cv2.COLOR_RGB2YCrCb)[..., :2].copy()
    detail = values - _blurred(values, DETAIL)
    return np.asarray(detail / np.sqrt(_blurred(detail**2, DETAIL) + NOISE**2))


def _blurred(values: Pixels, sigma: float) -> Pixels:
    return cv2.GaussianBlur(values, (0, 0), sigma)


def _look_up(values: Pixels, positions: Floats) -> Pixels:
    at = positions.astype(np.float32)
    return cv2.remap(values, at[..., 0], at[..., 1], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
