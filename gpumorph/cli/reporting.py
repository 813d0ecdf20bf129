"""Notes, warnings and progress, all on standard error."""

import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gpumorph.errors import MorphWarning


def say(message: str) -> None:
    # Looked up each time: a progress bar swaps sys.stderr to keep lines above itself.
    print(message, file=sys.stderr)


class _PlainLines(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._notes: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO:  # A picture that is read twice gives its note twice.
            if record.getMessage() in self._notes:
                return
            self._notes.add(record.getMessage())
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        say(prefix + record.getMessage())


@contextmanager
def notes_on_stderr(*, debug: bool) -> Iterator[None]:
    """Print the library's notes and warnings as plain lines, each once."""
    seen: set[str] = set()

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        text = " ".join(str(message).split())
        if text not in seen:
            seen.add(text)
            say(f"warning: {text}")

    log = logging.getLogger("gpumorph")
    handler, level = _PlainLines(), log.level
    log.addHandler(handler)
    log.setLevel(logging.DEBUG if debug else logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", MorphWarning)
            warnings.showwarning = show_warning
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def notes_only_on_success() -> Iterator[None]:
    """Hold notes back until the block ends, so that an error about the input stands alone."""
    held: list[logging.LogRecord] = []

    def hold(record: logging.LogRecord) -> bool:
        held.append(record)
        return False

    log = logging.getLogger("gpumorph")
    if not log.isEnabledFor(logging.DEBUG):
        log.addFilter(hold)
    try:
        yield
    finally:
        log.removeFilter(hold)
    for record in held:
        log.handle(record)


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[int, int], None] | None]:
    """Yield a function that moves a bar, or None where there is no terminal to show one."""
    if total < 2 or not sys.stderr.isatty():
        yield None
        return

    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done, _total: bar.update(task, completed=done)
