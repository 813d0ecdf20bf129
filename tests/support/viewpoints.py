"""Cameras and points in space, whose projections are known answers."""

import numpy as np
from msgspec.structs import replace
from scipy.spatial.transform import Rotation, Slerp

from support.scenes import SIZE, project_of

BASELINES = {"sideways": (1, 0, 0), "leftwards": (-1, 0, 0.1), "vertical": (0, 1, 0)}
BASELINES["oblique"] = (0.7, -0.6, 0.25)


def camera_at(t, baseline, size=SIZE):
    """On the way between two cameras that differ in place, aim, roll and focal length."""
    step = np.array(baseline, float)
    aim = 0.08 * np.array([-step[1], step[0], 0.5])
    rotation = Slerp([0, 1], Rotation.from_rotvec([-aim, aim]))(t).as_matrix()
    focal = size[0] * (1.1 + 0.1 * t)
    lens = np.array([[focal, 0, size[0] / 2], [0, focal, size[1] / 2], [0, 0, 1]])
    return lens @ rotation @ np.column_stack([np.eye(3), (0.5 - t) * step])


def seen(camera, points):
    mapped = points @ camera[:, :3].T + camera[:, 3]
    return mapped[..., :2] / mapped[..., 2:]


def dome(bulge=1.5):
    """Points on a surface that bulges towards the cameras and hides none of itself."""
    xy = np.indices((6, 5)).reshape(2, -1).T * 0.6 - [1.5, 1.2]
    xy += np.random.default_rng(0).uniform(-0.1, 0.1, xy.shape)
    return np.column_stack([xy, 6 + 0.2 * xy[:, 0] - bulge * np.exp(-np.sum(xy**2, axis=1) / 2)])


def view_project(baseline, points=None, lines=None, scales=(1, 1), size=SIZE):
    """`scales` multiply the two cameras' matrices. None leaves the cameras out."""
    cameras = [camera_at(t, baseline, size) for t in (0, 1)]
    both = [None if f is None else tuple(seen(c, f) for c in cameras) for f in (points, lines)]
    project = project_of("view", *both)
    if scales is None:
        return project
    rows = [tuple(map(tuple, (s * c).tolist())) for s, c in zip(scales, cameras, strict=True)]
    images = (replace(i, camera=c) for i, c in zip(project.images, rows, strict=True))
    return replace(project, images=tuple(images))
