"""A project from images and their feature files."""

import os
import warnings
from collections.abc import Sequence

from gpumorph.errors import InputError, MorphWarning, UsageError
from gpumorph.io.features import Features, read_features
from gpumorph.io.images import image_size
from gpumorph.io.reading import FilePath, absolute
from gpumorph.project.document import Image, Project
from gpumorph.project.validation import validate


def project_from_files(
    images: Sequence[FilePath], features: Sequence[FilePath] | None = None
) -> Project:
    """A valid project with absolute image paths. Feature files go with the images in order."""
    if len(images) < 2:
        raise UsageError(f"A morph needs at least two images, but {len(images)} was given.")
    if features and len(features) != len(images):
        raise UsageError(
            f"There are {len(images)} images but {len(features)} feature "
            f"file{'s' if len(features) > 1 else ''}. Give one for each image, in the same order."
        )
    for image in images:
        image_size(image)  # A missing picture is reported now, by the name that the user gave.
    found = [Features()] * len(images)
    polylines: tuple[tuple[int, ...], ...] = ()
    if features:
        found = [read_features(path, image) for path, image in zip(features, images, strict=True)]
        _check_counts(features, found)
        polylines = _shared_polylines(features, found)
    project = Project(
        images=tuple(
            Image(absolute(image), points=own.points, lines=own.lines, grid=own.grid)
            for image, own in zip(images, found, strict=True)
        ),
        polylines=polylines,
    )
    validate(project)
    return project


def _check_counts(paths: Sequence[FilePath], found: list[Features]) -> None:
    for path, features in zip(paths[1:], found[1:], strict=True):
        if _contents(features) != _contents(found[0]):
            raise InputError(
                f"{os.fspath(paths[0])} has {_contents(found[0])}, but {os.fspath(path)} has "
                f"{_contents(features)}. Features pair up in order: give both the same number."
            )


def _contents(features: Features) -> str:
    counts = {"point": len(features.points), "line": len(features.lines)}
    parts = [f"{n} {kind}{'s' if n > 1 else ''}" for kind, n in counts.items() if n]
    if features.grid:
        parts.append(f"a {len(features.grid[0])}×{len(features.grid)} grid")
    return " and ".join(parts)


def _shared_polylines(
    paths: Sequence[FilePath], found: list[Features]
) -> tuple[tuple[int, ...], ...]:
    given = [(path, own.polylines) for path, own in zip(paths, found, strict=True) if own.polylines]
    if not given:
        return ()
    first_path, first = given[0]
    for path, polylines in given[1:]:
        if polylines != first:
            warnings.warn(
                f"{os.fspath(first_path)} and {os.fspath(path)} join their points differently, and "
                "the first one's polylines are used. Check that they follow the same template.",
                MorphWarning,
                stacklevel=3,
            )
    return first
