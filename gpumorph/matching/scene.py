"""Two pictures of one scene: a flat surface, a rigid scene with depth, or one that moves."""

import numpy as np

from gpumorph.arrays import Floats
from gpumorph.geometry.cameras import CameraPath, decompose, has_centre
from gpumorph.geometry.epipolar import epipolar_errors
from gpumorph.geometry.plane import lengths, transform
from gpumorph.matching import keypoints
from gpumorph.matching.dense import are_related, dense_flow
from gpumorph.matching.evidence import Evidence
from gpumorph.matching.keypoints import TOLERANCE, Consensus, well_spread
from gpumorph.matching.photo import Match, Photo
from gpumorph.matching.stereo import stereo_flow

POINTS = 48  # kept in the project
GUIDES = 500  # given to the optical flow
# A model is wrong if the flow explains this share of the picture better, by leaving it.
DISSENT = 0.01
STILL = 0.3  # if this share of the keypoints stay where they are, so did the camera
MOVING = "a scene that moves"


def same_scene(first: Photo, second: Photo) -> bool:
    """Whether many keypoints agree on one geometry. Those of two people's portraits do not."""
    matches = keypoints.match_keypoints(first, second)
    tolerance = TOLERANCE * keypoints.working_pixel(first, second)
    return keypoints.fit_epipolar(matches, tolerance, None) is not None


def match_scene(
    first: Photo, second: Photo, cameras: tuple[Floats, Floats] | None = None
) -> Match | None:
    """None if the pictures are unrelated. `cameras` are 3×4, to canvas pixels."""
    matches = keypoints.match_keypoints(first, second)
    tolerance = TOLERANCE * keypoints.working_pixel(first, second)
    plane = keypoints.fit_plane(matches, 2 * tolerance)
    rigid = keypoints.fit_epipolar(matches, tolerance, cameras and _fundamental(cameras))
    if not (plane or rigid):
        flow = dense_flow(first, second)
        return Match("dense", MOVING, flow=flow) if are_related(first, second, flow) else None
    guide = _guide(matches, plane, rigid)
    evidence = Evidence(first, second, guide)
    if plane and evidence.against_plane(plane.matrix) < DISSENT:
        misses = lengths(transform(plane.matrix, plane.inliers[:, 0]) - plane.inliers[:, 1])
        points = well_spread(plane.inliers, misses, POINTS)
        return Match("planes", "two views of one flat surface", points, border="free")
    # With a still camera, any one thing that moves fits some epipolar geometry.
    is_still = np.mean(lengths(matches[:, 1] - matches[:, 0]) < tolerance / 2) > STILL
    if rigid and not is_still and evidence.against_rigid(rigid.matrix) < DISSENT:
        if stereo := stereo_flow(first, second, rigid):
            return Match("view", "two views of a scene with depth", _points(rigid), stereo, "free")
    return Match("dense", MOVING, flow=dense_flow(first, second, guide))


def _guide(matches: Floats, plane: Consensus | None, rigid: Consensus | None) -> Floats:
    best = max((each.inliers for each in (plane, rigid) if each), key=len)
    return well_spread(best, np.zeros(len(best)), GUIDES)


def _points(rigid: Consensus) -> Floats:
    return well_spread(rigid.inliers, epipolar_errors(rigid.matrix, rigid.inliers), POINTS)


def _fundamental(cameras: tuple[Floats, Floats]) -> Floats | None:
    """None for cameras that have no epipolar geometry."""
    if not all(has_centre(camera) for camera in cameras):
        return None
    path = CameraPath(*(decompose(camera) for camera in cameras))
    if path.stands_still:
        return None
    return np.asarray(path.second.to_rays.T @ np.cross(path.baseline, path.first.to_rays.T).T)
