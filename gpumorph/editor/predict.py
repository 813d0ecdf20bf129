"""Where the current morph carries a position: the place for a new feature's twin."""

import numpy as np

from gpumorph.arrays import Floats
from gpumorph.errors import MorphError
from gpumorph.geometry.framing import cover
from gpumorph.io.images import image_size
from gpumorph.project.document import Project
from gpumorph.reference.points import sources_at
from gpumorph.stage import Stage


def predict(project: Project, pair_index: int, side: int, positions: Floats) -> Floats:
    """From (N, 2) positions in image `side` (0 or 1) of a pair to the other image's pixels."""
    positions = np.asarray(positions, float)
    try:
        stage = Stage(project)
        _, shot = stage.shot(pair_index, side, None, stage.canvas, 0)
    except MorphError:
        # A method that lacks features predicts nothing yet: take the same place on the canvas.
        sizes = [image_size(image.path) for image in project.images[pair_index : pair_index + 2]]
        canvas = project.canvas or image_size(project.images[0].path)
        return cover(sizes[1 - side], canvas).inverse()(cover(sizes[side], canvas)(positions))
    sources = sources_at(shot, shot.to_images[side].inverse()(positions))
    return sources.reshape(-1, 2, 2)[:, 1 - side]
