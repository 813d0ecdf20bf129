"""A postwarp for two photographs whose cameras are unknown: that of a camera in steady motion.

The cameras are estimated from the matches, and the one between them turns and moves at constant
rates, which takes it round a subject on an arc. The postwarp is the homography that brings the
matches closest to where that camera would see them.
"""

import numpy as np

from gpumorph.arrays import Floats, Size
from gpumorph.geometry.epipolar import USUAL_FOCAL_LENGTH, epipolar_errors
from gpumorph.geometry.homography import linear_homography
from gpumorph.geometry.plane import homogeneous, lerp, transform
from gpumorph.methods.view_framing import Framing, canvas_centre, is_usable

LENS_SPREAD = 0.5  # standard deviation of the logarithm of photographs' focal lengths
LEAST_TURN = np.radians(1)  # below it the arc is a straight line
IN_FRONT = 0.9  # the share of the matches that must lie in front of both cameras


def orbiting(
    to_plane: Floats, fundamental: Floats, matches: Floats, canvas: Size
) -> Framing | None:
    """None if the camera hardly turns, or if no ordinary cameras explain the matches."""
    import cv2
    from scipy.linalg import expm, logm

    lens = _lens(_focal_length(fundamental, matches, canvas), canvas)
    rays = np.ascontiguousarray(transform(np.linalg.inv(lens), matches).swapaxes(0, 1))
    count, rotation, shift, *_ = cv2.recoverPose(
        lens.T @ fundamental @ lens, rays[0], rays[1], np.eye(3), distanceThresh=1e6
    )
    turn = np.arccos(np.clip((np.trace(rotation) - 1) / 2, -1, 1))
    if count < IN_FRONT * len(matches) or not LEAST_TURN < turn < np.pi / 2:
        return None
    pose = np.vstack([np.column_stack([rotation, shift]), [0, 0, 0, 1]])
    world = cv2.triangulatePoints(np.eye(4)[:3], pose[:3], rays[0].T, rays[1].T)
    velocity = np.real(logm(pose))

    def seen(t: float) -> Floats:
        projected = (lens @ expm(t * velocity)[:3] @ world).T
        return np.asarray(projected[:, :2] / projected[:, 2:])

    # What the cameras leave unexplained moves in straight lines, so both ends are exact.
    misses = matches[:, 0] - seen(0), matches[:, 1] - seen(1)
    first, second = (transform(to_plane[i], matches[:, i]) for i in (0, 1))

    def at(t: float) -> Floats:
        postwarp = linear_homography(seen(t) + lerp(*misses, t), lerp(first, second, t))
        if postwarp is None:
            raise np.linalg.LinAlgError("the matches are seen edge-on")
        return postwarp

    try:
        return at if all(is_usable(at(t), canvas) for t in (0.25, 0.5, 0.75)) else None
    except np.linalg.LinAlgError:
        return None


def _lens(focal: float, canvas: Size) -> Floats:
    x, y = canvas_centre(canvas)
    return np.array([[focal, 0, x], [0, focal, y], [0, 0, 1]])


def _focal_length(fundamental: Floats, matches: Floats, canvas: Size) -> float:
    """The likeliest for both pictures. Many motions do not tell it, and then it is the usual."""
    logs = np.linspace(-3, 3, 61) * LENS_SPREAD
    focals = USUAL_FOCAL_LENGTH * max(canvas) * np.exp(logs)
    # The lens's centre is only assumed, which is worth about a thousandth of the picture.
    noise = np.mean(epipolar_errors(fundamental, matches) ** 2) + (max(canvas) / 1000) ** 2
    costs = []
    for focal in focals:
        lens = _lens(focal, canvas)
        u, _, vt = np.linalg.svd(lens.T @ fundamental @ lens)
        rays = transform(np.linalg.inv(lens), matches)
        lines = homogeneous(rays[:, 0]) @ (u[:, :2] @ vt[:2]).T
        misses = np.sum(lines * homogeneous(rays[:, 1]), axis=1) / np.hypot(*lines.T[:2])
        costs.append(len(matches) * np.var(focal * misses) / noise)
    return float(focals[np.argmin(np.array(costs) + (logs / LENS_SPREAD) ** 2)])
