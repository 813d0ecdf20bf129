"""Between the pixels that users hold and the premultiplied values that the back ends blend."""

from typing import Any

import numpy as np

from gpumorph.arrays import Floats, Pixels


def white(dtype: np.dtype[Any]) -> float:
    return float(np.iinfo(dtype).max) if dtype.kind == "u" else 1.0


def is_opaque(pixels: Pixels) -> bool:
    return bool(pixels[..., 3].min() >= white(pixels.dtype))


def premultiplied(pixels: Pixels, dtype: type[np.floating[Any]]) -> Floats:
    values = pixels.astype(dtype)
    values /= white(pixels.dtype)
    values[..., :3] *= values[..., 3:]
    return values


def quantized(values: Floats, dtype: np.dtype[Any]) -> Pixels:
    """Values from 0 to 1 as uint8, uint16 or float32."""
    if dtype.kind == "u":
        values = np.rint(values.clip(0, 1) * white(dtype))
    return values.astype(dtype, copy=False)
