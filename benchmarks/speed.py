"""`Renderer.frame` at 1080p against the floor. Words on the command line pick rows."""

import sys

from benchmarks.floor import Floor
from benchmarks.timing import in_turns
from benchmarks.workloads import FULL_HD, lines, pictures, points
from gpumorph import Renderer
from gpumorph.api import project_in_memory

WORK = {
    "dissolve": project_in_memory(2, None, None, "dissolve", None, {}),
    "mesh, 478 points": project_in_memory(2, points(478), None, "mesh", None, {}),
    "mesh, 5,000 points": project_in_memory(2, points(5000), None, "mesh", None, {}),
    "lines, 22": project_in_memory(2, None, lines(22), "lines", None, {}),
    "lines, 100": project_in_memory(2, None, lines(100), "lines", None, {}),
}


def main(words: list[str]) -> None:
    images = pictures(FULL_HD)
    floor = Floor(images)
    print(f"{floor.context.renderer}\n\n| work | ms | floor, ms | × floor |\n|---|---|---|---|")
    for name, project in WORK.items():
        if not words or any(word in name for word in words):
            with Renderer(project, backend="gl", images=images) as renderer:
                own, least = in_turns([renderer.frame, floor.frame])
            print(f"| {name} | {own * 1e3:.1f} | {least * 1e3:.1f} | {own / least:.2f} |")


if __name__ == "__main__":
    main(sys.argv[1:])
