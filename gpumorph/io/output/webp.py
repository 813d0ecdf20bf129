"""Animated WebP through Pillow."""

from collections.abc import Iterator
from itertools import compress
from pathlib import Path

from PIL import Image

from gpumorph.arrays import Pixels, Size
from gpumorph.io.output.clip import Clip, frame_delays


class _Reel(Image.Image):
    """A many-framed image that fetches each frame when Pillow seeks to it.

    Pillow would otherwise want all the frames in memory at once.
    """

    def __init__(self, frames: Iterator[Pixels], count: int, size: Size) -> None:
        super().__init__()
        self._mode, self._size = "RGBA", size
        self._frames = frames
        self._position = -1
        self.n_frames = count
        self.seek(0)

    def seek(self, frame: int) -> None:
        # Pillow seeks backwards only to rewind when it has finished.
        if frame > self._position:
            self.im = Image.fromarray(next(self._frames)).im
            self._position = frame


def write_webp(path: Path, frames: Iterator[Pixels], clip: Clip) -> None:
    delays = frame_delays(clip, 1000, shortest=11)
    shown = [delay for delay in delays if delay]
    _Reel(compress(frames, delays), len(shown), clip.size).save(
        path,
        "WEBP",
        save_all=True,
        duration=shown,
        loop=0 if clip.repeat else 1,
        quality=90,
        method=2,
        # Only key frames: the others skip small changes, which smears a slow dissolve.
        kmin=0,
        kmax=1,
    )
