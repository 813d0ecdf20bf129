"""Real pictures, for where content matters: matching, encoding, and comparing two results."""

import os
from pathlib import Path

import cv2
import numpy as np

from gpumorph.arrays import Pixels, Size
from gpumorph.io.images import read_image
from gpumorph.samples import sample_path

SAMPLES = [sample_path("pioneers").with_name(name) for name in ("collins.jpg", "hopper-close.jpg")]


def london_faces() -> list[Path] | None:
    """Two portraits, each with a .tem file beside it, if GPUMORPH_TEST_DATA has them."""
    data = os.environ.get("GPUMORPH_TEST_DATA")
    paths = [Path(data or "", "faces", "london", f"{name}_03.jpg") for name in ("001", "003")]
    return paths if data and all(path.exists() for path in paths) else None


def portraits(size: Size) -> list[Pixels]:
    """The bundled ones, stretched to a size, as RGBA."""
    stretched = [cv2.resize(read_image(path)[..., :3].copy(), size) for path in SAMPLES]
    return [np.asarray(cv2.cvtColor(image, cv2.COLOR_RGB2RGBA)) for image in stretched]
