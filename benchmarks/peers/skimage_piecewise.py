"""scikit-image's piecewise affine warp."""

from skimage.transform import PiecewiseAffineTransform

from benchmarks.peers.job import Frame, Job
from benchmarks.peers.skimage_warping import morph_with


def prepare(job: Job) -> Frame:
    return morph_with(PiecewiseAffineTransform, job)
