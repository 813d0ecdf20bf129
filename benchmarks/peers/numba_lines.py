"""Beier and Neely's field at every pixel in Numba, then `cv2.remap`.

It has every advantage: float32 throughout, rows in parallel, an inner loop along the row that
compiles to SIMD, both images' maps in one pass, and b = 2 built in, which saves a power.
"""

import cv2
import numba
import numpy as np
from numpy import float32

from benchmarks.peers.job import Floats, Frame, Job, Pixels

A, P = float32(1), 0.5  # gpumorph's defaults


@numba.njit(parallel=True, fastmath=True, error_model="numpy")
def fill_maps(lines: Floats, affines: Floats, maps: Floats) -> None:
    """From (L, 6) lines and their (L, 4, 3) affine offsets, (4, H, W) source coordinates."""
    height, width = maps.shape[1:]
    for row in numba.prange(height):
        y = float32(row)
        # Separate arrays, so that the compiler knows that they do not overlap.
        total = np.zeros(width, float32)
        dx0, dy0 = np.zeros(width, float32), np.zeros(width, float32)
        dx1, dy1 = np.zeros(width, float32), np.zeros(width, float32)
        for n in range(len(lines)):
            x_middle, y_middle, cos, sin, half, strength = lines[n]
            u0, v0 = (y - y_middle) * sin - x_middle * cos, (y - y_middle) * cos + x_middle * sin
            m = affines[n]
            slope = m[0, 0], m[1, 0], m[2, 0], m[3, 0]
            level0 = m[0, 1] * y + m[0, 2], m[1, 1] * y + m[1, 2]
            level1 = m[2, 1] * y + m[2, 2], m[3, 1] * y + m[3, 2]
            for i in range(width):
                x = float32(np.int32(i))
                beyond, v = max(abs(u0 + x * cos) - half, float32(0)), v0 - x * sin
                distance = A + np.sqrt(beyond * beyond + v * v)
                weight = strength / (distance * distance)
                total[i] += weight
                dx0[i] += weight * (slope[0] * x + level0[0])
                dy0[i] += weight * (slope[1] * x + level0[1])
                dx1[i] += weight * (slope[2] * x + level1[0])
                dy1[i] += weight * (slope[3] * x + level1[1])
        for i in range(width):
            x, share = float32(np.int32(i)), float32(1) / total[i]
            maps[0, row, i], maps[1, row, i] = x + dx0[i] * share, y + dy0[i] * share
            maps[2, row, i], maps[3, row, i] = x + dx1[i] * share, y + dy1[i] * share


def frames_of(lines: Floats) -> Floats:
    """(..., 3, 3) matrices from (u, v, 1) to (x, y, 1): u in line lengths, and v in pixels."""
    span = lines[..., 1, :] - lines[..., 0, :]
    normal = span[..., ::-1] * (-1, 1) / np.linalg.norm(span, axis=-1, keepdims=True)
    top = np.stack([span, normal, lines[..., 0, :]], axis=-1)
    return np.concatenate([top, np.broadcast_to([0, 0, 1], (*top.shape[:-2], 1, 3))], axis=-2)


def prepare(job: Job) -> Frame:
    maps = np.empty((4, *job.images.shape[1:3]), float32)
    warped, result = np.empty_like(job.images), np.empty_like(job.images[0])
    twins = frames_of(job.features)

    def frame(t: float) -> Pixels:
        moved = job.at(t)
        span = moved[:, 1] - moved[:, 0]
        length = np.linalg.norm(span, axis=1, keepdims=True)
        lines = np.hstack([moved.mean(axis=1), span / length, length / 2, length ** (2 * P)])
        offsets = (twins @ np.linalg.inv(frames_of(moved)) - np.eye(3))[:, :, :2]
        fill_maps(lines.astype(float32), np.hstack(list(offsets)).astype(float32, "C"), maps)
        for image, x, y, target in zip(job.images, maps[::2], maps[1::2], warped, strict=True):
            cv2.remap(image, x, y, cv2.INTER_LINEAR, target, cv2.BORDER_REPLICATE)
        return cv2.addWeighted(warped[0], 1 - t, warped[1], t, 0, result)

    return frame
