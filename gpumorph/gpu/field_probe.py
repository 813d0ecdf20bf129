"""A field's shader, evaluated at a list of positions."""

from dataclasses import dataclass

import moderngl
import numpy as np

from gpumorph.arrays import Floats
from gpumorph.geometry.plane import lengths, transform
from gpumorph.gpu.shaders import Variant
from gpumorph.gpu.toolkit import Toolkit
from gpumorph.methods.shot import Shot
from gpumorph.methods.warp import Field

TARGET_SIZE = (64, 1024)
# Features times fragments in one draw. Drivers reset a GPU that stays in one draw for seconds.
DRAW_BUDGET = 1 << 28
# The share of the tolerance that a shortlist may use up.
CULLING_SHARE = 0.3
# The host builds the shortlists, so they pay from fewer features where shaders are slow too.
CULL_FROM_IN_SOFTWARE, CULL_FROM_ON_A_GPU = 64, 1024


@dataclass
class Work:
    """What one frame of a field cost, for the benchmarks."""

    probes: int = 0
    feature_evaluations: int = 0
    patches: int = 0
    exact_pixels: int = 0


class FieldProbe:
    """The `subdivision.Probe` of one frame. Making it uploads the field's features."""

    def __init__(
        self, toolkit: Toolkit, shot: Shot, field: Field, uniforms: dict[str, object], cull: bool
    ) -> None:
        self._toolkit, self._shot, self._field, self._cull = toolkit, shot, field, cull
        self.uniforms = {**uniforms, **field.uniforms, "featureCount": len(field.features)}
        options = frozenset({"PROJECTIVE"} if shot.is_projective else ())
        self._variant = Variant("probe", options, field.shader)
        self._region_starts, self._region_counts = np.array([-1]), np.array([len(field.features)])
        self.work = Work()
        toolkit.tables["features"].write(field.features)

    def evaluate(self, probes: Floats) -> Floats:
        width, height = TARGET_SIZE
        framebuffer = self._toolkit.target("probes", TARGET_SIZE, "f4").framebuffer
        array = self._toolkit.prepare(self._variant, {**self.uniforms, "probesPerRow": width})
        rows_at_once = min(max(DRAW_BUDGET // (width * len(self._field.features)), 1), height)
        padded = np.concatenate([probes, probes[-1:].repeat(-len(probes) % width, axis=0)])
        values = np.empty_like(padded)
        for first in range(0, len(padded), rows_at_once * width):
            part = slice(first, first + rows_at_once * width)
            viewport = (0, 0, width, len(padded[part]) // width)
            self._toolkit.tables["probes"].write(padded[part])
            framebuffer.viewport = viewport
            framebuffer.use()
            array.render(moderngl.TRIANGLE_STRIP, 4)
            framebuffer.read_into(values[part], viewport, components=4, dtype="f4")
        self.work.probes += len(probes)
        self.count_evaluations(probes[:, 2], 1)
        return values[: len(probes)]

    def regions(self, corners: Floats, side: int) -> Floats:
        field, shot = self._field, self._shot
        if not (self._cull and field.shortlist):
            return np.full(len(corners), -1, np.float32)
        square = corners[:, None] + side * np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
        in_plane = transform(shot.homographies.postwarp, square)
        low, high = in_plane.min(axis=1), in_plane.max(axis=1)
        budget = CULLING_SHARE * plane_tolerance(shot)
        lists = field.shortlist((low + high) / 2, (high - low).max(axis=1) / 2, budget)
        own = field.features.reshape(-1, 4).astype(np.float32)
        if len(own) + len(lists.texels) > 1 << 22:  # a table's indices must stay exact in float32
            return np.full(len(corners), -1, np.float32)
        self._toolkit.tables["features"].write(np.concatenate([own, lists.texels]))
        self._region_starts = np.append(-1, lists.starts + len(own))
        self._region_counts = np.append(len(field.features), lists.counts)
        self.work.feature_evaluations += lists.evaluations
        return self._region_starts[1:].astype(np.float32)

    def count_evaluations(self, regions: Floats, each: int) -> None:
        if len(self._region_counts) == 1:
            total = len(regions) * self._region_counts[0]
        else:
            total = self._region_counts[np.searchsorted(self._region_starts, regions)].sum()
        self.work.feature_evaluations += each * int(total)


def plane_tolerance(shot: Shot) -> float:
    """The tolerance in the units of the field, where the prewarps magnify it most."""
    tolerance = shot.tolerance * shot.to_canvas.scale
    if shot.warp.homographies is None:
        return tolerance
    corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * np.array(shot.size, float)
    at = transform(shot.homographies.postwarp, corners)
    gain = max(
        lengths(transform(prewarp, at + step) - transform(prewarp, at)).max()
        for prewarp in shot.warp.homographies.prewarps
        for step in np.eye(2)
    )
    return tolerance / max(float(gain), 1e-3)
