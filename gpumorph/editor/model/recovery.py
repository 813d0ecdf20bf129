"""Copies of unsaved work that outlive a killed process.

Each editor holds a lock on its own copy. The system frees the lock when the process dies, so a
copy whose lock can be taken has no owner.
"""

import json
import os
import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import msgspec
from filelock import FileLock
from platformdirs import user_state_path

from gpumorph.io.atomic import atomic_output, write_errors
from gpumorph.project.document import Project


def recovery_folder() -> Path:
    state = os.environ.get("GPUMORPH_STATE_DIR") or user_state_path("gpumorph", appauthor=False)
    return Path(state) / "recovery"


class Slot:
    """One copy and its lock."""

    def __init__(self, file: Path | None = None) -> None:
        self.file = file or recovery_folder() / f"{secrets.token_hex(8)}.json"
        self._lock = FileLock(self.file.with_suffix(".lock"), timeout=0)

    def claim(self) -> None:
        """Take the lock, or raise OSError."""
        if not self._lock.is_locked:
            self.file.parent.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()

    def write(self, project: Project, path: Path | None) -> None:
        """Keep a project, however few its images, and the name of the file it belongs to."""
        document = {"path": path and str(path), "project": msgspec.to_builtins(project)}
        with write_errors(self.file):
            self.claim()
        with atomic_output(self.file, force=True) as temporary:
            temporary.write_text(json.dumps(document), encoding="ascii")

    def release(self) -> None:
        """Leave the copy for a later editor."""
        self._lock.release()

    def remove(self) -> None:
        with suppress(OSError):
            self.file.unlink()
        self.release()
        with suppress(OSError):
            Path(self._lock.lock_file).unlink()


@dataclass(frozen=True)
class Orphan:
    """Work that no running editor owns. Release or remove its slot when done."""

    slot: Slot
    project: Project
    path: Path | None
    written: datetime


def newest_orphan() -> Orphan | None:
    """Claim the latest copy that has no owner. One that cannot be read is left where it is."""
    dated = []
    with suppress(OSError):
        for file in recovery_folder().glob("*.json"):
            with suppress(OSError):
                dated.append((file.stat().st_mtime, file))
    for written, file in sorted(dated, reverse=True):
        slot = Slot(file)
        try:
            slot.claim()
            document = json.loads(file.read_bytes())
            project = msgspec.convert(document["project"], Project)
            path = Path(document["path"]) if document["path"] else None
            return Orphan(slot, project, path, datetime.fromtimestamp(written))
        except (OSError, ValueError, KeyError, TypeError, msgspec.ValidationError):
            slot.release()
    return None
