"""Points of the same meaning in any number of portraits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpumorph.arrays import Floats
from gpumorph.matching.faces.face import Face
from gpumorph.matching.photo import Match, Photo


@dataclass(frozen=True, eq=False)
class Portrait:
    face: Face


def describe_face(photo: Photo, face: Face) -> Portrait:
    return Portrait(face)


def portrait_points(portraits: Sequence[Portrait]) -> Floats:
    return np.stack([portrait.face.landmarks for portrait in portraits])


def match_faces(first: Photo, second: Photo, faces: tuple[Face, Face]) -> Match:
    points = portrait_points([describe_face(first, faces[0]), describe_face(second, faces[1])])
    return Match("mesh", "a face in each picture", points.swapaxes(0, 1), border="free")
