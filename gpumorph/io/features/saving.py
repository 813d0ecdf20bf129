"""Saving one picture's features, as a feature file or in a project."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from gpumorph.errors import OutputError, UsageError
from gpumorph.io import project_file
from gpumorph.io.atomic import atomic_output, check_writable
from gpumorph.io.features import WRITERS, Features
from gpumorph.project.document import Image, Project


def plan_saving(path: Path, picture: Image, project: Project, *, force: bool) -> Callable[[], None]:
    """Raise now if the features cannot go to `path`, and return what writes them.

    A saved project starts with `picture`, and goes on with the images of `project`.
    """
    suffix = path.suffix.lower()
    if suffix != ".json" and suffix not in WRITERS:
        raise UsageError(
            f"{path} is no name for features. End it in {', '.join(WRITERS)} or .morph.json."
        )
    check_writable(path, force=force)
    if suffix == ".json":
        images = (picture, *project.images)
        extended = replace(project, images=images, canvas=None, transitions=(), mask=None)
        return partial(project_file.save, extended, path, force=force)
    if not (picture.points or picture.lines or picture.grid):
        raise OutputError(f"There are no features to write to {path}. Give --features.")
    try:
        features = Features(picture.points, picture.lines, project.polylines, picture.grid)
        text = WRITERS[suffix](features)
    except OutputError as error:
        raise OutputError(f"Cannot write {path}: {error}. Use NAME.morph.json.") from error

    def write() -> None:
        with atomic_output(path, force=force) as temporary:
            temporary.write_text(text, encoding="utf-8")

    return write
