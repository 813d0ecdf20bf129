"""Conversion from an embedded ICC profile to sRGB."""

import io
import logging
import warnings
from functools import lru_cache

import numpy as np
from PIL import Image, ImageCms

from gpumorph.arrays import Pixels
from gpumorph.errors import MorphWarning
from gpumorph.io.pixels import as_pixels, full_scale

_GREYS = np.arange(256, dtype=np.uint8)
_LEVELS = _GREYS[::15]
_COLOUR_CUBE = np.stack(np.meshgrid(_LEVELS, _LEVELS, _LEVELS), axis=-1).reshape(1, -1, 3)
_PROFILE_ERRORS = (ImageCms.PyCMSError, OSError, ValueError, TypeError)


def to_srgb(pixels: Pixels, profile: bytes, name: str) -> Pixels:
    """RGBA pixels under a grey or RGB profile, in sRGB. Alpha is left as it is."""
    try:
        if bytes(profile[16:20]) == b"GRAY":  # The colour space, in the profile's header.
            return _grey_to_srgb(pixels, profile)
        if _is_srgb(profile):
            return pixels
        transform = _transform(profile, "RGB")
    except _PROFILE_ERRORS:
        _warn_unusable(name)
        return pixels
    if pixels.dtype != np.uint8:
        logging.getLogger("gpumorph").info(
            "%s is converted to sRGB at 8 bits. Export it in sRGB to keep its depth.", name
        )
        pixels = np.rint(pixels * (255 / full_scale(pixels))).astype(np.uint8)
    colours = transform.apply(Image.fromarray(pixels).convert("RGB"))
    converted = as_pixels(np.asarray(colours), name)
    converted[..., 3] = pixels[..., 3]
    return converted


def ink_to_srgb(image: Image.Image, profile: bytes | None, name: str) -> Image.Image:
    """A CMYK or Lab image as RGB: by its profile if it has one, and by formula otherwise."""
    if profile and image.mode == "CMYK":
        try:
            return _transform(profile, "CMYK").apply(image)
        except _PROFILE_ERRORS:
            _warn_unusable(name)
    return image.convert("RGB")


def _grey_to_srgb(pixels: Pixels, profile: bytes) -> Pixels:
    if (pixels[..., :3] != pixels[..., :1]).any():
        raise ValueError("a grey profile on a colour image")
    curve = np.asarray(_transform(profile, "L").apply(Image.fromarray(_GREYS[None])))[0, :, 1]
    if np.abs(curve.astype(int) - _GREYS).max() > 1:
        step = full_scale(pixels) / 255
        grey = np.interp(pixels[..., :1], _GREYS * step, curve * step)
        pixels[..., :3] = grey if pixels.dtype.kind == "f" else np.rint(grey)
    return pixels


@lru_cache(maxsize=8)
def _is_srgb(profile: bytes) -> bool:
    """Judged by what the profile does: sRGB goes by many names, and names can lie."""
    converted = np.asarray(_transform(profile, "RGB").apply(Image.fromarray(_COLOUR_CUBE)))
    difference = np.abs(converted.astype(int) - _COLOUR_CUBE)
    # The published sRGB profiles round their primaries differently, which moves a dark channel
    # beside a bright one by a few levels.
    return bool(difference.max() <= 4 and difference.mean() <= 0.25)


@lru_cache(maxsize=8)
def _transform(profile: bytes, mode: str) -> ImageCms.ImageCmsTransform:
    return ImageCms.buildTransform(
        ImageCms.ImageCmsProfile(io.BytesIO(profile)),
        ImageCms.createProfile("sRGB"),
        mode,
        "RGB",
        ImageCms.Intent.PERCEPTUAL,
        # The one-pixel cache is unsafe between threads; the optimiser coarsens grey curves.
        ImageCms.Flags.NOCACHE
        | (ImageCms.Flags.NOOPTIMIZE if mode == "L" else ImageCms.Flags.NONE),
    )


def _warn_unusable(name: str) -> None:
    warnings.warn(
        f"{name} has a damaged or mismatched colour profile, which is ignored. "
        "If its colours look wrong, export it again in sRGB.",
        MorphWarning,
        stacklevel=2,
    )
