"""Timing on a noisy machine: the contenders take turns, so that a slow spell hits them all."""

import statistics
import time
from collections.abc import Callable, Sequence

Frame = Callable[[float], object]


def in_turns(contenders: Sequence[Frame], rounds: int = 25) -> list[float]:
    """Each one's median seconds for a frame, at a new t every time, after one frame to warm up."""
    seconds: list[list[float]] = [[] for _ in contenders]
    for frame in contenders:
        frame(0.5)
    for step in range(rounds):
        for frame, record in zip(contenders, seconds, strict=True):
            start = time.perf_counter()
            frame((step + 0.5) / rounds)
            record.append(time.perf_counter() - start)
    return [statistics.median(record) for record in seconds]
