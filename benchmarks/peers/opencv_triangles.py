"""The usual OpenCV morph, a `warpAffine` for each triangle and image, kept in 8 bits for speed."""

import cv2
import numpy as np
from scipy.spatial import Delaunay

from benchmarks.peers.job import Frame, Job, Pixels

FLAGS = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
SUBPIXEL_BITS = 4


def prepare(job: Job) -> Frame:
    triangles = Delaunay(job.at(0.5)).simplices
    sources = job.features[:, triangles]
    first, second = job.images
    limit = np.array(first.shape[1::-1])
    result = np.zeros_like(first)

    def frame(t: float) -> Pixels:
        corners = job.at(t)[triangles]
        starts = np.floor(corners.min(axis=1)).astype(int).clip(0, limit - 1)
        sizes = (np.ceil(corners.max(axis=1)).astype(int) + 1).clip(1, limit) - starts
        local = corners - starts[:, None]
        inverses = np.linalg.inv(np.concatenate([local, np.ones((len(local), 3, 1))], axis=2))
        matrices = np.ascontiguousarray((inverses @ sources).transpose(1, 0, 3, 2))
        outlines = np.rint(local * 2**SUBPIXEL_BITS).astype(np.int32)
        for (x, y), size, (to_first, to_second), outline in zip(
            starts.tolist(), sizes.tolist(), matrices, outlines, strict=True
        ):
            a = cv2.warpAffine(first, to_first, size, None, FLAGS, cv2.BORDER_REPLICATE)
            b = cv2.warpAffine(second, to_second, size, None, FLAGS, cv2.BORDER_REPLICATE)
            mask = np.zeros(size[::-1], np.uint8)
            cv2.fillConvexPoly(mask, outline, 1, cv2.LINE_8, SUBPIXEL_BITS)
            box = result[y : y + size[1], x : x + size[0]]
            cv2.copyTo(cv2.addWeighted(a, 1 - t, b, t, 0), mask, box)
        return result

    return frame
