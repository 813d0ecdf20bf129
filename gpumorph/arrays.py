"""Names for the kinds of array that the layers hand to one another."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

# (H, W, 4), C-contiguous, sRGB with straight alpha: uint8, uint16, or float32 from 0 to 1.
Pixels = NDArray[Any]

# (width, height) in pixels.
Size = tuple[int, int]
