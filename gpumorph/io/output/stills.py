"""Single pictures, through Pillow."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PIL import Image

from gpumorph.arrays import Pixels


@dataclass(frozen=True)
class StillCodec:
    """A Pillow format and its settings."""

    name: str
    options: dict[str, Any]

    def save(self, path: Path, frame: Pixels, *, alpha: bool) -> None:
        picture = Image.fromarray(frame)
        (picture if alpha else picture.convert("RGB")).save(path, self.name, **self.options)


# On photographs, higher levels take several times as long to save a few percent.
PNG = StillCodec("PNG", {"compress_level": 3})
JPEG = StillCodec("JPEG", {"quality": 95, "subsampling": "4:4:4"})
WEBP = StillCodec("WEBP", {"lossless": True, "exact": True, "quality": 25, "method": 2})
TIFF = StillCodec("TIFF", {"compression": "tiff_adobe_deflate"})
