"""Each peer's frame beside ours and the floor, and how alike the two pictures are."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from benchmarks.floor import Floor
from benchmarks.peers.environments import MissingPeerError
from benchmarks.peers.job import Job
from benchmarks.peers.process import PeerProcess
from benchmarks.photographs import portraits
from benchmarks.reporting import header, ms, row, run
from benchmarks.timing import in_turns
from benchmarks.workloads import FULL_HD, lines, points, project
from gpumorph import Renderer
from gpumorph.arrays import Floats, Pixels, Size
from gpumorph.geometry.framing import frame_outline
from gpumorph.methods import mesh, rbf

QUICK_SIZE = (480, 270)
COMPARED_AT = 0.4  # not 0.5, where swapped weights would go unseen


@dataclass(frozen=True)
class Contest:
    peer: str
    module: str
    method: str
    make: Callable[[int, Size], list[Floats]]
    count: int
    pins_a_side: int = 0  # the peer gets the points with which our method holds the border
    slow: bool = False  # seconds a frame, so it renders only one

    @property
    def kind(self) -> str:
        return self.make.__name__


OPENCV = "OpenCV, `warpAffine` per triangle", "opencv_triangles", "mesh", points
PIECEWISE = "scikit-image, piecewise affine", "skimage_piecewise", "mesh", points
THIN_PLATE = "scikit-image, thin-plate", "skimage_thin_plate", "rbf", points
SHEPARDS = "ImageMagick, Shepards", "magick_shepards", "mls", points
NUMBA = "Numba and `cv2.remap`", "numba_lines", "lines", lines
CONTESTS = (
    Contest(*OPENCV, 478, mesh.PINS_A_SIDE),
    Contest(*OPENCV, 5000, mesh.PINS_A_SIDE),
    Contest(*PIECEWISE, 478, mesh.PINS_A_SIDE, slow=True),
    Contest(*THIN_PLATE, 68, rbf.PINS_A_SIDE, slow=True),
    Contest(*SHEPARDS, 68, 1, slow=True),
    Contest(*NUMBA, 22),
    Contest(*NUMBA, 100),
)


def table(quick: bool) -> None:
    images = portraits(QUICK_SIZE if quick else FULL_HD)
    floor = Floor(images)
    header("work", "peer", "peer, ms", "ours, ms", "floor, ms", "peer ÷ ours", "agreement, dB")
    for contest in CONTESTS:
        names = f"`{contest.method}`, {contest.count:,} {contest.kind}", contest.peer
        try:
            (own, least, theirs), pictures = compete(contest, images, floor, 2 if quick else 15)
        except MissingPeerError as error:
            row(*names, f"missing: {error}", "", "", "", "")
            continue
        agreement = cv2.PSNR(*map(interior, pictures))
        row(*names, ms(theirs), ms(own), ms(least), f"{theirs / own:,.1f}", f"{agreement:.1f}")


def interior(picture: Pixels) -> Pixels:
    """Near the edge the peers smear one image, where we show the other."""
    margin = len(picture) // 10
    return picture[margin:-margin, margin:-margin, :3].copy()


def compete(
    contest: Contest, images: list[Pixels], floor: Floor, rounds: int
) -> tuple[list[float], list[Pixels]]:
    """The seconds of our frame, the floor's and the peer's; then our picture and the peer's."""
    size = images[0].shape[1], images[0].shape[0]
    features = contest.make(contest.count, size)
    morph = project(contest.method, **{contest.kind: features})
    if contest.pins_a_side:
        pins = frame_outline(size, contest.pins_a_side)
        features = [np.concatenate([side, pins]) for side in features]
    with (
        tempfile.TemporaryDirectory() as folder,
        PeerProcess(
            contest.module, Job(np.stack(images), np.stack(features), Path(folder))
        ) as peer,
        Renderer(morph, backend="gl", images=images) as renderer,
    ):
        quick_peers = [] if contest.slow else [peer.frame]
        seconds = in_turns([renderer.frame, floor.frame, *quick_peers], rounds)
        start = time.perf_counter()
        peer.frame(COMPARED_AT)
        if contest.slow:
            seconds.append(time.perf_counter() - start)
        return seconds, [renderer.frame(COMPARED_AT), peer.finish()]


if __name__ == "__main__":
    run(table, __doc__)
