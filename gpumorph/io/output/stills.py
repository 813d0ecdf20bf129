"""Single pictures, through Pillow."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from PIL import Image

from gpumorph.arrays import Pixels


class StillCodec(Protocol):
    def save(self, path: Path, frame: Pixels, *, alpha: bool) -> None: ...


@dataclass(frozen=True)
class PillowCodec:
    """A Pillow format and its settings."""

    name: str
    options: dict[str, Any]

    def save(self, path: Path, frame: Pixels, *, alpha: bool) -> None:
        picture = Image.fromarray(frame)
        # Given a file, libtiff prints its own complaints about a full disk and hides the cause.
        encoded = io.BytesIO()
        (picture if alpha else picture.convert("RGB")).save(encoded, self.name, **self.options)
        path.write_bytes(encoded.getbuffer())


# On photographs, higher levels take several times as long to save a few percent.
PNG = PillowCodec("PNG", {"compress_level": 3})
JPEG = PillowCodec("JPEG", {"quality": 95, "subsampling": "4:4:4"})
WEBP = PillowCodec("WEBP", {"lossless": True, "exact": True, "quality": 25, "method": 2})
TIFF = PillowCodec("TIFF", {"compression": "tiff_adobe_deflate"})
