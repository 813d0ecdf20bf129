"""xmorph and gtkmorph meshes: a grid of positions in tenths of a pixel."""

import warnings

import numpy as np

from gpumorph.arrays import Floats
from gpumorph.errors import MorphWarning
from gpumorph.io.features.model import Features, FeatureSource, is_number, quoted, split_cells

_Rows = list[tuple[int, list[str]]]


def read_mesh(source: FeatureSource) -> Features:
    rows = [(line, split_cells(text)) for line, text in source.rows()]
    if not rows:
        return Features()
    if [cell.upper() for cell in rows[0][1]] != ["M2"] or len(rows) < 2 or len(rows[1][1]) != 2:
        raise source.error(
            rows[0][0], "expected 'M2', then the columns and rows. Save the mesh from xmorph."
        )
    size_line, size = rows[1]
    across, down = (source.whole(size_line, cell, "the size of the mesh") for cell in size)
    end = next((i for i, (_, cells) in enumerate(rows) if "<" in "".join(cells)), len(rows))
    if min(across, down) < 2 or end - 2 != across * down:
        raise source.error(
            size_line,
            f"a {across}×{down} mesh is announced, and {end - 2} points follow. "
            "Give at least 2×2, and a row for each point.",
        )
    nodes = np.array([_node(source, line, cells) for line, cells in rows[2:end]]) / 10
    grid = _in_image(source, nodes, rows[end:]).reshape(down, across, 2).tolist()
    return Features(grid=tuple(tuple((x, y) for x, y in row) for row in grid))


def _node(source: FeatureSource, line: int, cells: list[str]) -> list[float]:
    if len(cells) not in (2, 3) or not all(map(is_number, cells[2:])):
        raise source.error(
            line, f"expected 'X Y label', but found {quoted(' '.join(cells))}. Correct the row."
        )
    return [source.coordinate(line, cell) for cell in cells[:2]]


def _in_image(source: FeatureSource, nodes: Floats, tags: _Rows) -> Floats:
    """gtkmorph lays its mesh over a rectangle of the image, resized to the resulting size."""
    size = _tagged(source, tags, "<resulting image size>", 2)
    if size is None:
        return nodes
    original = _tagged(source, tags, "<orig>", 2)
    if original is None:
        original = np.array(source.image_size, float)
    rect = _tagged(source, tags, "<rect>", 4)
    corner, extent = (np.zeros(2), original) if rect is None else (rect[:2], rect[2:])
    if tuple(original) != source.image_size:
        warnings.warn(
            f"{source.path} was made for a {original[0]:g}×{original[1]:g} image, and is stretched "
            "to fit this one. Check that it is the same picture.",
            MorphWarning,
            stacklevel=2,
        )
    # Sizes scale about a pixel's corner, and positions count from its centre.
    return np.asarray((corner + (nodes + 0.5) * extent / size) * source.image_size / original - 0.5)


def _tagged(source: FeatureSource, rows: _Rows, tag: str, count: int) -> Floats | None:
    """The numbers below a tag, of which the last two are a width and a height."""
    for index, (line, cells) in enumerate(rows):
        if " ".join(cells).lower() == tag:
            below = [(n, cell) for n, row in rows[index + 1 : index + 2] for cell in row]
            values = [source.coordinate(n, cell) for n, cell in below]
            if len(values) != count or min(values[-2:]) < 1:
                raise source.error(
                    line, f"{tag} needs {count} numbers that end in a size. Save the mesh again."
                )
            return np.array(values)
    return None
