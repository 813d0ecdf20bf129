"""A cross-fade: both images stay where they are."""

import numpy as np

from gpumorph.methods.pair import Pair
from gpumorph.methods.warp import Field, Fit, Warp

STILL = Field("dissolve", lambda positions: np.zeros((len(positions), 4)))


def fit(pair: Pair) -> Fit:
    return Fit(lambda shape: Warp(STILL))
