"""The peers' virtual environments. There are two, because facemorph needs NumPy 1."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
FOLDER = Path(os.environ.get("PEERS_VENV", ROOT / ".venv-peers")).absolute()


class MissingPeerError(Exception):
    """A peer is not installed, or does not run here."""

    @classmethod
    def from_log(cls, log: str) -> "MissingPeerError":
        last = log.strip().rpartition("\n")[2]
        return cls(last.replace("|", "/") or "it stopped without a message")


@cache
def python_of(name: str) -> Path:
    """The interpreter of an environment, which holds as much of its list as can be installed."""
    requirements = Path(__file__).with_name(f"requirements-{name}.txt")
    pins, stamp = requirements.read_text(), FOLDER / name / "installed.txt"
    python = FOLDER / name / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if stamp.exists() and stamp.read_text() == pins:
        return python

    print(f"Installing peers in {FOLDER / name}", file=sys.stderr)
    if not _succeeds(sys.executable, "-m", "venv", FOLDER / name):
        raise MissingPeerError("its virtual environment could not be made")
    pip = (python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if _succeeds(*pip, "--requirement", requirements):
        stamp.write_text(pins)
    else:  # one package that this platform lacks should not cost the other peers
        for pin in pins.split():
            _succeeds(*pip, "--no-deps", "--only-binary=:all:", pin)
    return python


def _succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, stdout=sys.stderr).returncode == 0
