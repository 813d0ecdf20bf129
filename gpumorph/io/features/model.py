"""What a reader of feature files is given, and what it returns."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from gpumorph.arrays import Size
from gpumorph.errors import InputError
from gpumorph.io.images import ImageSource
from gpumorph.project.document import Line, Point
from gpumorph.project.validation import MAX_COORDINATE

# A spreadsheet's error, such as #N/A or #DIV/0!, is a broken row and no comment.
_COMMENT = re.compile(r"^(#(?!N/A|[A-Z/0]+[!?])|%|//|```).*|\s(#|//)\s.*")
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)
# What word processors and web pages put in place of a minus sign, or of nothing.
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u200b": None, "\ufeff": None})


@dataclass(frozen=True)
class Features:
    """One image's features, in the types of the project document."""

    points: tuple[Point | None, ...] = ()
    lines: tuple[Line | None, ...] = ()
    polylines: tuple[tuple[int, ...], ...] = ()
    grid: tuple[tuple[Point, ...], ...] | None = None


@dataclass(frozen=True)
class FeatureSource:
    """A feature file's text, and the image that it describes."""

    path: Path
    text: str
    image: ImageSource
    image_size: Size

    def lines(self) -> list[tuple[int, str]]:
        """Every line with its number, counted from 1."""
        text = unicodedata.normalize("NFKC", self.text).translate(_TYPOGRAPHY)
        return list(enumerate(text.split("\n"), start=1))

    def rows(self) -> list[tuple[int, str]]:
        """The numbered lines, without comments and blank lines."""
        rows = ((line, _COMMENT.sub("", text.strip(" "))) for line, text in self.lines())
        return [(line, text) for line, text in rows if text.strip(" \t\f,;")]

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {message}")

    def coordinate(self, line: int, cell: str) -> float:
        """A cell's value. Cells are already apart, so a comma in one is a decimal mark."""
        if not is_number(cell):
            found = quoted(cell) if cell else "an empty cell"
            raise self.error(line, f"{found} is not a number. Write a position in pixels there.")
        value = float(cell.replace(",", "."))
        if not abs(value) <= MAX_COORDINATE:
            raise self.error(
                line,
                f"{quoted(cell)} is not a usable coordinate. "
                f"Give a finite number within ±{MAX_COORDINATE:,} pixels.",
            )
        return value


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def quoted(text: str) -> str:
    """A piece of the file, short enough for a message."""
    text = " ".join(text.split())
    return f"'{text}'" if len(text) <= 40 else f"'{text[:37]}...'"
