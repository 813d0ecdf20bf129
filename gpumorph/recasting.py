"""Give an open Renderer other pictures, which spares a second context and compiling again."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gpumorph.io.images import ImageSource
from gpumorph.playback import close_loop
from gpumorph.project.document import Project

if TYPE_CHECKING:
    from gpumorph.renderer import Renderer


def sources_of(renderer: "Renderer") -> Sequence[ImageSource]:
    """The pictures that it draws: the project's files, or what stands in for them."""
    return renderer._images or [image.path for image in renderer.project.images]


def recast(renderer: "Renderer", project: Project, images: Sequence[ImageSource] | None) -> None:
    """Set the project together with the pictures that stand in for its files."""
    before, renderer._images = renderer._images, images
    try:
        renderer.project = project
    except BaseException:
        renderer._images = before
        raise


@contextmanager
def looped(renderer: "Renderer") -> Iterator[None]:
    """Within the block, the renderer's sequence leads back to its first image."""
    project, images = renderer.project, renderer._images
    recast(renderer, close_loop(project), images and [*images, images[0]])
    try:
        yield
    finally:
        recast(renderer, project, images)
