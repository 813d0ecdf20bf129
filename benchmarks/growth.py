"""What ten times the work costs, in time and in peak memory. Each figure has a fresh process."""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from multiprocessing import get_context
from pathlib import Path

from benchmarks import workloads
from benchmarks.photographs import portraits
from benchmarks.reporting import dimensions, header, ms, row, run
from benchmarks.timing import in_turns
from gpumorph import Renderer, export
from gpumorph.arrays import Size

TENTH_OF_FULL_HD = (608, 342)
FEATURES = {"mesh": "points", "lines": "lines"}


@dataclass(frozen=True)
class Load:
    method: str
    count: int
    size: Size = workloads.FULL_HD
    frames: int = 0  # of an MP4; with none, single frames are timed
    rounds: int = 15

    def shrunk(self) -> "Load":
        size = self.size[0] // 16 * 2, self.size[1] // 16 * 2
        return Load(self.method, max(self.count // 10, 3), size, self.frames // 10, rounds=2)

    def words(self) -> list[str]:
        features = f"`{self.method}`, {self.count:,} {FEATURES[self.method]}"
        return [features, dimensions(self.size), *[f"{self.frames} frames"] * bool(self.frames)]


MESH, LINES = Load("mesh", 500), Load("lines", 100)
STEPS = (
    ("pixels", replace(MESH, size=TENTH_OF_FULL_HD), MESH),
    ("pixels", replace(LINES, size=TENTH_OF_FULL_HD), LINES),
    ("lines", replace(LINES, count=10), LINES),
    ("lines", LINES, replace(LINES, count=1000, rounds=7)),
    ("triangles", MESH, replace(MESH, count=5000)),
    ("frames", replace(MESH, frames=30), replace(MESH, frames=300)),
)


def peak_megabytes() -> float:
    # On Linux, getrusage would count the parent's memory from before the exec.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(load: Load) -> tuple[float, float]:
    """Seconds, and this process's peak megabytes."""
    kind = FEATURES[load.method]
    features = getattr(workloads, kind)(load.count, load.size)
    morph = workloads.project(load.method, **{kind: features})
    with Renderer(morph, backend="gl", images=portraits(load.size)) as renderer:
        if not load.frames:
            return in_turns([renderer.frame], load.rounds)[0], peak_megabytes()
        renderer.frame(0.5)
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            export(renderer, Path(folder, "morph.mp4"), frames=load.frames)
            return time.perf_counter() - start, peak_megabytes()


@cache
def measure_afresh(load: Load) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure, load).result()


def table(quick: bool) -> None:
    header("ten times the", "from", "to", "ms", "× time", "peak MB", "× memory")
    for name, *loads in STEPS[::5] if quick else STEPS:
        small, large = (load.shrunk() if quick else load for load in loads)
        (before, least), (after, most) = measure_afresh(small), measure_afresh(large)
        changed = [word for word in large.words() if word not in small.words()]
        times = f"{ms(before)} → {ms(after)}", f"{after / before:.1f}"
        memory = f"{least:.0f} → {most:.0f}", f"{most / least:.2f}"
        row(name, ", ".join(small.words()), ", ".join(changed), *times, *memory)


if __name__ == "__main__":
    run(table, __doc__)
