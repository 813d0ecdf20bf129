"""A peer in a process of its own, which waits between frames so that it can take turns with us."""

import os
import subprocess
from contextlib import suppress
from typing import Self

import numpy as np

from benchmarks.peers.environments import ROOT, MissingPeerError, python_of
from benchmarks.peers.job import Job, Pixels


class PeerProcess:
    def __init__(self, module: str, job: Job) -> None:
        job.save()
        self._folder, self._log = job.folder, job.folder / "log.txt"
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [python_of("warps"), "-m", "benchmarks.peers", module, job.folder],
                cwd=ROOT,
                # Idle threads that spin would take the cores from the next contender.
                env=os.environ | {"OMP_WAIT_POLICY": "passive"},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                bufsize=0,
            )
        self._await_answer()

    def frame(self, t: float) -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):  # the missing answer reports it
            self._process.stdin.write(f"{t}\n".encode())
        self._await_answer()

    def finish(self) -> Pixels:
        """End the process, and return its last frame."""
        self._process.communicate()
        return np.asarray(np.load(self._folder / "frame.npy"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._process.kill()
        self._process.wait()

    def _await_answer(self) -> None:
        assert self._process.stdout
        if not self._process.stdout.readline():
            self._process.communicate()
            raise MissingPeerError.from_log(self._log.read_text())
