"""A morph from two calls of scikit-image's `warp`."""

from typing import Any

import numpy as np
from skimage.transform import warp

from benchmarks.peers.job import Frame, Job, Pixels


def morph_with(transform: Any, job: Job) -> Frame:
    images = job.images[..., :3].astype(np.float32)

    def frame(t: float) -> Pixels:
        first, second = (
            warp(image, transform.from_estimate(job.at(t), points), order=1, mode="edge")
            for image, points in zip(images, job.features, strict=True)
        )
        return np.rint((1 - t) * first + t * second).astype(np.uint8)

    return frame
