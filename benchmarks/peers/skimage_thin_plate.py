"""scikit-image's thin-plate spline."""

import numpy as np
from skimage.transform import ThinPlateSplineTransform

from benchmarks.peers.job import Floats, Frame, Job
from benchmarks.peers.skimage_warping import morph_with

BATCH = 4096


class BatchedSpline(ThinPlateSplineTransform):
    """Given a whole 1080p frame at once, the spline takes gigabytes."""

    def __call__(self, coords: Floats) -> Floats:
        evaluate = super().__call__
        return np.concatenate(
            [evaluate(coords[n : n + BATCH]) for n in range(0, len(coords), BATCH)]
        )


def prepare(job: Job) -> Frame:
    return morph_with(BatchedSpline, job)
