"""MediaPipe's two face models: where they are kept, and how they are fetched on first use."""

import hashlib
import logging
import os
import subprocess
import sys
import tempfile
import zipfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path, PurePosixPath
from shutil import which

from filelock import FileLock
from platformdirs import user_cache_path

from gpumorph.errors import MorphError

RELEASE = "mediapipe==0.10.21"
DETECTOR = "face_detection_short_range.tflite"
LANDMARKER = "face_landmark.tflite"
SHA256 = {
    DETECTOR: "bbff11cebd1eb27a1e004cae0b0e63ec8c551cbf34a4451148b4908b8db3eca8",
    LANDMARKER: "1055cb9d4a9ca8b8c688902a3a5194311138ba256bcc94e336d8373a5f30c814",
}
# The same wheel on every platform: it is only unzipped, never installed or run.
PIP_OPTIONS = (
    "--no-deps",
    "--only-binary=:all:",
    "--python-version=3.11",
    "--platform=manylinux_2_28_x86_64",
    "--no-input",
    "--disable-pip-version-check",
    "--retries=1",
    "--quiet",
)
PATIENCE = 180  # seconds for the whole download
CURE = (
    f"Set GPUMORPH_MODELS to a folder with {DETECTOR} and {LANDMARKER} from the {RELEASE} "
    "wheel, or place features yourself."
)


class ModelsUnavailable(MorphError):
    """The face models are neither on this computer nor to be had."""


def model_bytes(name: str) -> bytes:
    """The checked contents of DETECTOR or LANDMARKER."""
    if offline := os.environ.get("GPUMORPH_MODELS"):
        path = Path(offline).expanduser() / name
        if content := _intact(path):
            return content
        fault = "is not the expected file" if os.path.isfile(path) else "is missing"
        raise ModelsUnavailable(f"The face model {path} {fault}.\n{CURE}")
    path = cache_folder() / name
    if content := _intact(path):
        return content
    failure = _fetch_once(path.parent)
    if content := _intact(path):
        return content
    raise ModelsUnavailable(
        f"Cannot fetch the face models: {failure or f'{path} is gone'}.\n{CURE}"
    )


def cache_folder() -> Path:
    return user_cache_path("gpumorph", appauthor=False) / "models"


def _intact(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    return content if hashlib.sha256(content).hexdigest() == SHA256[path.name] else None


@cache
def _fetch_once(folder: Path) -> str:
    """Why it failed, if it did. That is remembered, so a batch waits for the network only once."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "download.lock", timeout=2 * PATIENCE):
            if not all(_intact(folder / name) for name in SHA256):  # another process may have
                _fetch(folder)
    except subprocess.TimeoutExpired:
        return f"the download took more than {PATIENCE} seconds"
    except (OSError, zipfile.BadZipFile, ModelsUnavailable) as error:
        return str(error).rstrip(".")
    return ""


def _fetch(folder: Path) -> None:
    logging.getLogger("gpumorph").info(
        "Fetching Google's face models (%s, 36 MB) from your package index, once, into %s.",
        RELEASE,
        folder,
        extra={"explains_a_wait": True},
    )
    with tempfile.TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        _run([*_pip(scratch), "download", *PIP_OPTIONS, "--dest", name, RELEASE])
        for wheel in scratch.glob("*.whl"):
            with zipfile.ZipFile(wheel) as archive:
                for member in archive.namelist():
                    if (model := PurePosixPath(member).name) in SHA256:
                        (scratch / model).write_bytes(archive.read(member))
        for model in SHA256:
            if not _intact(scratch / model):
                raise ModelsUnavailable(f"the downloaded {model} does not have the expected hash")
        for model in SHA256:
            (scratch / model).replace(folder / model)


def _pip(scratch: Path) -> list[str]:
    """Environments made by uv or pipx have no pip of their own."""
    if find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    if program := which("pip3") or which("pip"):
        return [program]
    _run([sys.executable, "-m", "venv", str(scratch / "venv")])  # Python bundles a pip
    return [str(scratch / "venv" / ("Scripts" if os.name == "nt" else "bin") / "pip")]


def _run(command: list[str]) -> None:
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=PATIENCE,
    )
    if done.returncode:
        lines = (done.stderr.strip() or done.stdout.strip() or "no reason given").splitlines()
        raise ModelsUnavailable(f"pip failed ({lines[-1].removeprefix('ERROR: ')})")
