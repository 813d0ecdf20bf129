"""One-call forms of the Renderer, for pictures and features held in memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from gpumorph.arrays import Pixels, Size
from gpumorph.errors import InputError, UsageError
from gpumorph.io.images import ImageSource
from gpumorph.methods import choice_in_force
from gpumorph.project.document import Border, Image, Project
from gpumorph.renderer import Renderer


def morph(
    first: ImageSource,
    second: ImageSource,
    t: float = 0.5,
    *,
    points: Sequence[ArrayLike] | None = None,
    lines: Sequence[ArrayLike] | None = None,
    method: str | dict[str, Any] | None = None,
    border: Border | None = None,
    shape: float | None = None,
    color: float | None = None,
    size: Size | None = None,
    tolerance: float = 0.5,
    backend: str = "auto",
    dtype: DTypeLike = np.uint8,
    **parameters: float | str,
) -> Pixels:
    """One frame between two images (paths, arrays or PIL images), as (H, W, 4) RGBA.

    `points` is a pair of (N, 2) arrays and `lines` a pair of (M, 4) or (M, 2, 2). Further keywords
    are the method's parameters. For more than one frame, a `Renderer` is much faster.
    """
    project = project_in_memory(2, points, lines, method, border, parameters)
    with Renderer(project, size, tolerance, backend, images=[first, second]) as renderer:
        return renderer.frame(t, shape=shape, color=color, dtype=dtype)


def project_in_memory(
    count: int,
    points: Sequence[ArrayLike] | None,
    lines: Sequence[ArrayLike] | None,
    method: str | dict[str, Any] | None,
    border: Border | None,
    parameters: dict[str, Any],
) -> Project:
    """A project whose pictures the Renderer gets through `images`."""
    if border not in (None, "pinned", "free"):
        raise UsageError(f"border must be 'pinned' or 'free', not {border!r}.")
    features = zip(_rows("points", points, count, 2), _rows("lines", lines, count, 4), strict=True)
    images = tuple(Image(f"image {n}", *both) for n, both in enumerate(features, start=1))
    choice = {"name": method} if isinstance(method, str) else method
    choice = choice or choice_in_force(Project(images))
    return Project(images, method=choice | parameters, border=border)


def _rows(name: str, sets: Sequence[ArrayLike] | None, count: int, width: int) -> list[Any]:
    """Each image's features as the document holds them."""
    if sets is None:
        return [()] * count
    if len(sets) != count:
        raise UsageError(f"{name} must hold {count} arrays, one for each image, not {len(sets)}.")
    return [tuple(_row(name, row, width) for row in features) for features in sets]  # type: ignore[union-attr]


def _row(name: str, row: Any, width: int) -> tuple[float, ...] | None:
    if row is None:
        return None
    try:
        return tuple(np.asarray(row, float).reshape(width).tolist())
    except (TypeError, ValueError):
        raise InputError(f"Each of the {name} needs {width} numbers, not {row!r}.") from None
