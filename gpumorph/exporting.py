"""Render a morph to a file: a still, numbered frames, an animation or a video."""

import math
import os
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from gpumorph.errors import UsageError
from gpumorph.io.atomic import protect_inputs
from gpumorph.io.output import Clip, Color, Destination, choose_destination, parse_color
from gpumorph.playback import Playback
from gpumorph.project.document import Project

if TYPE_CHECKING:
    from gpumorph.renderer import Renderer

# Told the number of frames done, and their total.
Progress = Callable[[int, int], None]

_MIDWAY = 0.5


def export(
    renderer: "Renderer",
    output: str | os.PathLike[str],
    *,
    at: float | None = None,
    frames: int | None = None,
    fps: float | None = None,
    loop: bool = False,
    ping_pong: bool = False,
    hold: float | None = None,
    once: bool = False,
    background: str | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> None:
    """Write the morph to `output`, whose name chooses the format. It appears whole or not at all.

    Args:
        at: the t of a still; 0.5 by default.
        frames: how many lead from the first image to the last; two seconds a pair by default.
            This and the next five options make a .png or .webp an animation.
        fps: frames a second; 30 by default.
        loop: go on from the last image to the first. A project of more than two images must
            repeat its first at the end.
        ping_pong: play forwards, then backwards.
        hold: extra seconds on the first image and on the last.
        once: make a GIF, WebP or PNG play once, and not for ever.
        background: a CSS colour to put behind transparent parts. By default they stay
            transparent, or are white in a format without alpha.
        force: replace an existing file, unless it is one of the project's images.
        progress: called after each frame with the number done and the total.
    """
    playback = Playback(frames, fps, loop, ping_pong, hold, once)
    plan = plan_export(
        renderer.project, output, at=at, playback=playback, background=background, force=force
    )
    plan.run(renderer, progress)


@dataclass(frozen=True)
class ExportPlan:
    """A checked export that has not yet cost anything."""

    destination: Destination
    times: list[float]
    playback: Playback
    background: Color | None
    force: bool

    def run(self, renderer: "Renderer", progress: Progress | None = None) -> None:
        with closing(self.steps(renderer)) as steps:
            for done in steps:
                if progress:
                    progress(done, len(self.times))

    def steps(self, renderer: "Renderer") -> Generator[int, None, None]:
        """Render a frame at each step, on the caller's thread, and yield the number done.

        The output appears when the generator is exhausted. Closing it sooner cancels.
        """
        playback = self.playback
        clip = Clip(
            renderer.size, len(self.times), playback.rate, not playback.once, self.background
        )
        with self.destination.open(clip, force=self.force) as write:
            done = 0
            for t, showings in groupby(self.times):
                frame = renderer.frame(t)
                for _ in showings:
                    write(frame)
                    done += 1
                    yield done


def plan_export(
    project: Project,
    output: str | os.PathLike[str],
    *,
    at: float | None = None,
    playback: Playback | None = None,
    background: str | None = None,
    force: bool = False,
) -> ExportPlan:
    """Check the options and the output, so that a mistake shows before anything is rendered."""
    playback = playback or Playback()
    destination = choose_destination(Path(output), animated=_wants_animation(at, playback))
    color = None if background is None else parse_color(background)
    times = playback.times(project) if destination.animated else [_MIDWAY if at is None else at]
    protect_inputs(destination.files(len(times)), (image.path for image in project.images))
    destination.check(len(times), force=force)
    return ExportPlan(destination, times, playback, color, force)


def _wants_animation(at: float | None, playback: Playback) -> bool | None:
    """What the options ask for, or None if they leave it to the output's name."""
    animated = playback != Playback()
    if at is None:
        return animated or None
    if not math.isfinite(at):
        raise UsageError(f"--at must be a finite number, not {at}.")
    if animated:
        raise UsageError("--at chooses one still, so it cannot go with options for an animation.")
    return False
