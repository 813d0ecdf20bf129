"""A morph as a peer gets it. Each peer's module has `prepare(job)`, which returns a `Frame`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Pixels = NDArray[np.uint8]
Frame = Callable[[float], Pixels]


@dataclass(frozen=True)
class Job:
    images: Pixels  # (2, H, W, 4), opaque
    features: Floats  # (2, N, 2) points, or (2, N, 2, 2) lines
    folder: Path  # for the peer's own files

    def save(self) -> None:
        np.savez(self.folder / "job.npz", images=self.images, features=self.features)

    @classmethod
    def load(cls, folder: Path) -> "Job":
        with np.load(folder / "job.npz") as stored:
            return cls(stored["images"], stored["features"], folder)

    def at(self, t: float) -> Floats:
        return (1 - t) * self.features[0] + t * self.features[1]
