"""Features as the text of the formats that the readers take."""

from collections.abc import Sequence

from gpumorph.errors import OutputError
from gpumorph.io.features.model import Features


def format_tem(features: Features) -> str:
    if features.lines or features.grid:
        raise OutputError("a template holds only points and polylines")
    if None in features.points:
        raise OutputError("a template cannot leave a point out")
    rows = [str(len(features.points)), *(_row(point, 2, "\t") for point in features.points)]
    rows.append(str(len(features.polylines)))
    for chain in features.polylines:
        # A closed chain repeats its first point, so its closed flag stays 0.
        rows += ["0", str(len(chain)), " ".join(map(str, chain))]
    return "\n".join(rows) + "\n"


def format_plain(features: Features, separator: str) -> str:
    if features.grid or (features.points and features.lines):
        raise OutputError("a list holds either points or lines, and nothing else")
    header = ("x", "y") if features.points else ("x1", "y1", "x2", "y2")
    rows = [_row(row, len(header), separator) for row in features.points or features.lines]
    # numpy.loadtxt skips a comment, and a spreadsheet wants a header.
    title = ("# " if separator == " " else "") + separator.join(header)
    return "\n".join([title, *rows]) + "\n"


def _row(feature: Sequence[float] | None, width: int, separator: str) -> str:
    return separator.join(["null"] * width if feature is None else [f"{v:.4f}" for v in feature])
