"""Triangles: one Delaunay triangulation of the mean shape serves both images and every t."""

from dataclasses import dataclass

import numpy as np

from gpumorph.arrays import Floats, Indices
from gpumorph.geometry.framing import frame_outline
from gpumorph.geometry.plane import fit_determined, lengths, transform
from gpumorph.geometry.triangles import delaunay, delaunay_in_ring, signed_areas
from gpumorph.methods.pair import Pair, Tracks
from gpumorph.methods.warp import Fit, Mesh, Warp

PINS_A_SIDE = 4
RING_POINTS = 16
RING_REACH = 6  # the ring's radius, over that of a circle around the canvas and the points
VISIBLE_FOLD = 1.0  # square pixels


@dataclass(frozen=True)
class Triangulation:
    vertices: Tracks
    triangles: Indices
    # Where the mesh folds, what moves further lies on top. Unlike the order of drawing,
    # that does not change from frame to frame.
    travel: Floats

    def at(self, shape: Floats) -> Warp:
        positions = self.vertices.at(shape)
        offsets = (self.vertices.ends - positions[:, None]).reshape(-1, 4)
        folds = signed_areas(positions, self.triangles).min() < -1e-6
        return Warp(Mesh(positions, self.triangles, offsets, self.travel if folds else None))


def fit(pair: Pair) -> Fit:
    points, _ = pair.as_points()
    if pair.border == "pinned":
        vertices = pair.with_pins(points, frame_outline(pair.canvas, PINS_A_SIDE))
        inner, hull = delaunay(vertices.mean)
    else:
        vertices = points + _ring(pair, points)
        inner, hull = delaunay_in_ring(vertices.mean, RING_POINTS)
    travel = lengths(vertices.ends[:, 1] - vertices.ends[:, 0])
    rim, rim_triangles = _rim(pair, vertices, hull)
    beneath = np.full(len(rim), -1 - travel.max())
    mesh = Triangulation(
        vertices + rim, np.concatenate([inner, rim_triangles]), np.concatenate([travel, beneath])
    )
    return Fit(mesh.at, _report_flips(vertices, inner))


def _ring(pair: Pair, points: Tracks) -> Tracks:
    """Distant points that move as the features do on the whole, and so carry the map outwards."""
    centre = (np.array(pair.canvas) - 1) / 2
    radius = RING_REACH * lengths(points.ends - centre).max(initial=np.hypot(*pair.canvas) / 2)
    angle = np.linspace(0, 2 * np.pi, RING_POINTS, endpoint=False)
    ring = centre + radius * np.stack([np.cos(angle), np.sin(angle)], axis=1)
    first, second = (fit_determined(points.mean, points.ends[:, side]) for side in (0, 1))
    return pair.tracks(transform(first, ring), transform(second, ring))


def _rim(pair: Pair, vertices: Tracks, hull: Indices) -> tuple[Tracks, Indices]:
    """A band from the hull out to a still outline, so that no t leaves a pixel uncovered."""
    corners, edges = np.unique(hull, return_inverse=True)
    centre = vertices.mean[corners].mean(axis=0)
    outline = centre + 4 * (vertices.mean[corners] - centre)
    start, end = hull.T
    outer_start, outer_end = edges.reshape(-1, 2).T + len(vertices)
    halves = [[end, start, outer_start], [end, outer_start, outer_end]]
    return pair.tracks(outline, outline), np.concatenate(halves, axis=1).T


def _report_flips(vertices: Tracks, triangles: Indices) -> tuple[str, ...]:
    areas = np.minimum(*(signed_areas(vertices.ends[:, side], triangles) for side in (0, 1)))
    count = np.count_nonzero(areas < -VISIBLE_FOLD)
    if not count:
        return ()
    x, y = vertices.mean[triangles[areas.argmin()]].mean(axis=0)
    return (
        f"{count} of {len(triangles)} triangles flip during the morph, the largest near "
        f"({x:.0f}, {y:.0f}). If the picture folds there, check the points around it.",
    )
