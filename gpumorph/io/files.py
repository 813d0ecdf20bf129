"""A memory of what was read from files, so that an edit does not read them all again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Result = TypeVar("Result")
KEPT = 4


class Files:
    """The results of the last few reads."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}

    def get(self, read: Callable[..., Result], *arguments: Hashable) -> Result:
        key = (read, *arguments)
        result: Result = self._results.pop(key) if key in self._results else read(*arguments)
        self._results[key] = result
        if len(self._results) > KEPT:
            del self._results[next(iter(self._results))]
        return result
