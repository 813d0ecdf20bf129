"""The ways in which the preview can show a morph."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import moderngl

from gpumorph.gpu.backend import GLBackend
from gpumorph.gpu.explaining import draw_flipped, draw_wires, explain
from gpumorph.gpu.picture import Picture
from gpumorph.methods.locality import EVERYWHERE
from gpumorph.methods.shot import Shot


@dataclass(frozen=True)
class Moment:
    """What a view draws from."""

    backend: GLBackend
    shot: Shot
    pictures: list[Picture]

    def frame(self, only: int | None = None, role: str = "frame") -> moderngl.Texture:
        """The morph, or one warped image alone."""
        shot = self.shot
        if only is not None:
            local = shot.local and replace(shot.local, color=only * EVERYWHERE)
            shot = replace(shot, color=float(only), local=local)
        return self.backend.texture(shot, self.pictures, role)

    def opaque(self, frame: moderngl.Texture) -> moderngl.Texture:
        if self.shot.compositing.edges != "transparent" and all(p.opaque for p in self.pictures):
            return frame
        return explain(self.backend, self.shot, "PLAIN", frame).texture


@dataclass(frozen=True)
class View:
    help: str
    draw: Callable[[Moment], moderngl.Texture]


def _difference(now: Moment) -> moderngl.Texture:
    first, second = now.frame(0), now.frame(1, role="second")
    return explain(now.backend, now.shot, "DIFFERENCE", first, second).texture


def _grid(now: Moment) -> moderngl.Texture:
    maps = now.backend.maps_texture(now.shot)
    return explain(now.backend, now.shot, "GRID", now.frame(), maps).texture


def _wires(now: Moment) -> moderngl.Texture:
    target = explain(now.backend, now.shot, "DIMMED", now.frame())
    draw_wires(now.backend, now.shot, target)
    return target.texture


def _folds(now: Moment) -> moderngl.Texture:
    maps = now.backend.maps_texture(now.shot)
    target = explain(now.backend, now.shot, "FOLDS", now.frame(), maps)
    draw_flipped(now.backend, now.shot, target)
    return target.texture


VIEW_TABLE = {
    "morph": View("The frame as it is exported.", lambda now: now.opaque(now.frame())),
    "first": View("The first image alone, warped.", lambda now: now.opaque(now.frame(0))),
    "second": View("The second image alone, warped.", lambda now: now.opaque(now.frame(1))),
    "difference": View("Bright where the warped images differ: add features there.", _difference),
    "grid": View("A square grid on the first image, as the warp deforms it.", _grid),
    "wires": View("The triangles, or the subdivided quads, that are drawn.", _wires),
    "folds": View("Red where the warp folds an image over itself.", _folds),
}
