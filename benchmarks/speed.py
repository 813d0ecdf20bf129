"""`Renderer.frame` at 1080p against the floor. Words on the command line pick rows."""

import sys
from collections.abc import Callable
from dataclasses import dataclass

from benchmarks import workloads as work
from benchmarks.floor import Floor
from benchmarks.timing import in_turns
from benchmarks.workloads import FULL_HD, lines, points, project
from gpumorph import Renderer
from gpumorph.project.document import Project


@dataclass(frozen=True)
class Row:
    make: Callable[[], Project]
    target: float | None = None


WORK = {
    "`dissolve`": Row(lambda: project("dissolve")),
    "`mesh`, 478 points": Row(lambda: project("mesh", points(478)), 1.5),
    "`mesh`, 5,000 points": Row(lambda: project("mesh", points(5000)), 2),
    "`lines`, 22": Row(lambda: project("lines", lines=lines(22)), 2),
    "`lines`, 100": Row(lambda: project("lines", lines=lines(100)), 3),
    "`rbf`, 68 points": Row(lambda: project("rbf", points(68)), 2),
    "`mls`, 68 points": Row(lambda: project("mls", points(68)), 2.5),
    "`grid`, 12×8": Row(work.grid_project, 2),
    "`planes`, one region": Row(lambda: work.wall_project(1), 2),
    "`planes`, two regions": Row(lambda: work.wall_project(2), 2),
    "`view`, 68 points": Row(work.view_project, 2),
    "`view`, disparity": Row(lambda: work.layered_project("view"), 4),
    "`dense`": Row(lambda: work.layered_project("dense"), 4),
}


def main(words: list[str]) -> None:
    images = work.pictures(FULL_HD)
    floor = Floor(images)
    print(f"{floor.context.renderer}\n\n| work | ms | floor, ms | × floor | target |")
    print("|---|---|---|---|---|")
    for name, row in WORK.items():
        if not words or any(word in name for word in words):
            with Renderer(row.make(), backend="gl", images=images) as renderer:
                own, least = in_turns([renderer.frame, floor.frame])
            times = f"{own * 1e3:.1f} | {least * 1e3:.1f} | {own / least:.2f}"
            print(f"| {name} | {times} | {row.target or ''} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
