"""`python -m benchmarks.peers MODULE FOLDER`: one frame for each t on standard input.

It answers each with an empty line, and leaves the last frame in the folder when the input ends.
"""

import sys
from importlib import import_module
from pathlib import Path

import numpy as np

from benchmarks.peers.job import Job


def serve(module: str, folder: Path) -> None:
    frame = import_module(f"benchmarks.peers.{module}").prepare(Job.load(folder))
    picture = np.zeros(0)
    print(flush=True)
    for line in sys.stdin:
        picture = frame(float(line))
        print(flush=True)
    np.save(folder / "frame.npy", picture)


if __name__ == "__main__":
    serve(sys.argv[1], Path(sys.argv[2]))
