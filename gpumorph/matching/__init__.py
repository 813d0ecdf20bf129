"""Automatic correspondence. OpenCV is imported only when something needs matching."""

from collections.abc import Sequence

from gpumorph.io.images import ImageSource
from gpumorph.methods import pairs_to_match
from gpumorph.project.document import Project


def matched(project: Project, images: Sequence[ImageSource] | None = None) -> Project:
    """The project with every pair matched that asks for it."""
    if not pairs_to_match(project):
        return project
    from gpumorph.matching.auto import match_project

    return match_project(project, images)
