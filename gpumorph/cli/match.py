"""gpumorph match"""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from gpumorph.cli import options
from gpumorph.errors import UsageError
from gpumorph.methods import pairs_to_match


def match(
    images: Annotated[list[Path], Parameter(name="IMAGE...", help="Two or more images.")],
    /,
    *,
    output: Annotated[Path, Parameter(alias="-o", help="The project to write: NAME.morph.json.")],
    features: options.Features = None,
    force: options.Force = False,
    morph: options.MorphOptions = options.AS_IN_PROJECT,
    views: options.ViewOptions = options.NO_VIEWS,
) -> None:
    """Find what matches in images, or import their feature files, and save a project.

    Example: gpumorph match a.jpg b.jpg -o pair.morph.json
    """
    from gpumorph.cli.projects import apply_options, import_project
    from gpumorph.io import project_file
    from gpumorph.io.atomic import check_writable, protect_inputs
    from gpumorph.matching import matched

    protect_inputs([output], [*images, *(features or ()), *views.files])
    if output.suffix.lower() != ".json":
        raise UsageError(f"{output} is no name for a project. End it in .morph.json.")
    check_writable(output, force=force)
    project = import_project(images, features, views)
    # A method that finds nothing by itself is given what `auto` finds.
    if pairs_to_match(project) and morph.method not in (None, "auto", "dense", "view"):
        project = matched(project)
    project = matched(apply_options(project, morph))
    project_file.save(project, output, force=force)
