"""What a pass is told about the frame, and what it hands back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpumorph.arrays import Flags, Floats
from gpumorph.gpu.shaders import Variant


@dataclass(frozen=True)
class Style:
    """The compositor's settings for one frame."""

    options: frozenset[str]
    uniforms: dict[str, Any]
    # Binds the images with or without their mipmaps. Prefiltering costs as much as all the rest,
    # so a pass draws what needs it apart from what does not.
    bind_images: Callable[[bool], None]
    # For each image that shows, how many of its pixels an output pixel may span unfiltered.
    spans: dict[int, float]

    def variant(self, name: str, prefilter: bool, field: str = "") -> Variant:
        extra = {"PREFILTER"} if prefilter and "MAPS" not in self.options else set()
        return Variant(name, self.options | extra, field)

    def needs_prefilter(self, dx: Floats, dy: Floats) -> Flags:
        """From (..., 4) changes of the source positions over one pixel, across and down."""
        result = np.zeros(dx.shape[:-1], bool)
        for change in (dx, dy):
            squares = np.square(change.clip(-1e9, 1e9))  # a sliver's slope would overflow
            for side, span in self.spans.items():
                result |= squares[..., 2 * side] + squares[..., 2 * side + 1] > span**2
        return result


@dataclass(frozen=True)
class Drawing:
    """A warp that is uploaded and ready. Supersampling draws it several times."""

    draw: Callable[[dict[str, Any]], None]  # takes the uniforms
    needs_depth: bool = False
