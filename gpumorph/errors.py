"""What can go wrong. A message names the file, the cause and the cure, in one or two lines."""

import difflib
from collections.abc import Iterable


class MorphError(Exception):
    """The base of every failure that gpumorph reports."""


class UsageError(MorphError, ValueError):
    """A wrong call: an unknown name, or an argument outside its range."""


class InputError(MorphError):
    """An image, feature file or project file cannot be read or makes no sense."""


class FeatureError(MorphError):
    """The features do not give the chosen method what it needs."""


class BackendError(MorphError):
    """OpenGL is missing, or cannot do what was asked."""


class OutputError(MorphError):
    """A result cannot be written."""


class MorphWarning(UserWarning):
    """The work goes on, but not as the caller may expect."""


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    nearest = difflib.get_close_matches(wrong.lower(), names, n=1)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
