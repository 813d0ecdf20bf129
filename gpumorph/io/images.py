"""Pictures from files, arrays and PIL images, as they are displayed: upright, sRGB, RGBA."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from gpumorph.arrays import Pixels, Size
from gpumorph.errors import InputError, MorphError, UsageError
from gpumorph.io.decoding import decode
from gpumorph.io.pixels import array_size, as_pixels
from gpumorph.io.reading import open_input

ImageSource = str | os.PathLike[str] | NDArray[Any] | Image.Image

# EXIF orientation: whether to swap the axes, then the step along rows and along columns.
_ORIENTATIONS = {
    1: (False, 1, 1),
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}
_HEIF_BRANDS = (b"ftypheic", b"ftypheix", b"ftyphevc", b"ftypmif1", b"ftypmsf1")
_PNG_TAIL_BYTES = 1 << 17


def read_image(source: ImageSource) -> Pixels:
    """The picture as (H, W, 4), in an array of its own. An animation gives its first frame."""
    if isinstance(source, np.ndarray):
        return as_pixels(source, describe(source))
    with _opened(source) as (image, file):
        swap, row_step, column_step = _orientation(image, file)
        pixels = decode(image, file, describe(source))
    if swap:
        pixels = pixels.swapaxes(0, 1)
    return np.ascontiguousarray(pixels[::row_step, ::column_step])


def image_size(source: ImageSource) -> Size:
    """The (width, height) that `read_image` would give, from a file's header alone."""
    if isinstance(source, np.ndarray):
        return array_size(source, describe(source))
    with _opened(source) as (image, file):
        swap, _, _ = _orientation(image, file)
        return (image.height, image.width) if swap else image.size


def describe(source: ImageSource) -> str:
    """What to call a picture in a message."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if isinstance(source, np.ndarray):
        return "The image array"
    return str(getattr(source, "filename", "") or "The PIL image")


@contextmanager
def _opened(source: ImageSource) -> Iterator[tuple[Image.Image, IO[bytes] | None]]:
    """The image and its file, if it has one. Failures to decode it become InputError."""
    if not isinstance(source, str | os.PathLike | Image.Image):
        raise UsageError(
            f"An image must be a path, a NumPy array or a PIL image, not {type(source).__name__}."
        )
    name = describe(source)
    try:
        if isinstance(source, Image.Image):
            source.load()
            yield source, None
        else:
            with open_input(source) as file, _identify(file, name) as image:
                yield image, file
    except (MorphError, Warning):
        raise
    except (Image.DecompressionBombError, MemoryError) as error:
        raise InputError(f"{name} has too many pixels to load. Scale it down first.") from error
    except Exception as error:  # Pillow's decoders raise a dozen unrelated classes.
        cause = " ".join(str(error).split()) or type(error).__name__
        raise InputError(
            f"{name} is truncated or damaged ({cause}). Copy or export it again."
        ) from error


def _identify(file: IO[bytes], name: str) -> Image.Image:
    start = file.read(12)
    if not start:
        raise InputError(f"{name} is empty. Copy or export it again.")
    cure = "Use PNG, JPEG, WebP, TIFF or another format that Pillow reads."
    if start[4:] in _HEIF_BRANDS:
        try:
            import_module("pillow_heif").register_heif_opener()
        except ImportError:
            cure = "To read HEIC, run 'pip install pillow-heif'."
    try:
        with warnings.catch_warnings():
            # Pillow starts to warn at 89 megapixels, which is an ordinary photograph.
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            return Image.open(file)
    except UnidentifiedImageError as error:
        raise InputError(f"{name} is not an image, or its header is damaged. {cure}") from error


def _orientation(image: Image.Image, file: IO[bytes] | None) -> tuple[bool, int, int]:
    if image.format == "TIFF":  # Pillow turns these itself, and reports the turned size.
        return _ORIENTATIONS[1]
    if image.format == "PNG" and file is not None and _ends_with_exif(file):
        # Some writers put EXIF after the pixels. A second image reads that far, so that ours
        # stays undecoded.
        image = Image.open(file)
        image.load()
    with suppress(Exception), warnings.catch_warnings():  # Viewers ignore damaged EXIF too.
        warnings.simplefilter("ignore")
        # The base class's method, because the PNG reader's own decodes the whole picture.
        return _ORIENTATIONS[Image.Image.getexif(image)[ExifTags.Base.Orientation]]
    return _ORIENTATIONS[1]


def _ends_with_exif(file: IO[bytes]) -> bool:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _PNG_TAIL_BYTES))
    return b"eXIf" in file.read()
