"""OpenCV's robust estimator, for matches of which some are wrong."""

from typing import Literal

import numpy as np

from gpumorph.arrays import Floats

MOST_TRIALS = 5000


def rough_model(
    kind: Literal["homography", "fundamental"], first: Floats, second: Floats, tolerance: float
) -> Floats | None:
    """The 3×3 matrix on which most of the (N, 2) matches agree, if there is one."""
    import cv2

    try:
        if kind == "homography":
            found, _ = cv2.findHomography(
                first, second, cv2.USAC_MAGSAC, tolerance, maxIters=MOST_TRIALS
            )
        else:
            found, _ = cv2.findFundamentalMat(
                first, second, cv2.USAC_MAGSAC, tolerance, 0.9999, MOST_TRIALS
            )
    except cv2.error:  # it sometimes fails an assertion where it has found no model
        return None
    return None if found is None else np.asarray(found[:3], float)
