"""`matching.auto` replaces this method with another. Until it has, the features so far show."""

from gpumorph.methods import mesh
from gpumorph.methods.pair import Pair
from gpumorph.methods.warp import Fit


def fit(pair: Pair, **choices: object) -> Fit:
    return mesh.fit(pair)
