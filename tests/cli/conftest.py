import subprocess
import sys

import numpy as np
import pytest
from PIL import Image


@pytest.fixture
def folder(tmp_path):
    """A white square on black, 16 px further right in b.png, with its corners as points."""
    for name, left in (("a", 12), ("b", 28)):
        pixels = np.zeros((48, 64, 3), np.uint8)
        pixels[16:32, left : left + 16] = 255
        Image.fromarray(pixels).save(tmp_path / f"{name}.png")
        corners = [(x, y) for x in (left, left + 15) for y in (16, 31)]
        np.savetxt(tmp_path / f"{name}.txt", corners, fmt="%d")
        np.savetxt(tmp_path / f"{name}-lines.txt", np.reshape(corners, (2, 4)), fmt="%d")
    return tmp_path


@pytest.fixture
def start(folder):
    """Start the program in `folder`, as a user would."""
    started = []

    def start(command, **streams):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        arguments = [sys.executable, "-m", "gpumorph", *command.split()]
        started.append(subprocess.Popen(arguments, cwd=folder, text=True, **streams))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def run(start):
    """Run a command to its end, and check its exit status."""

    def run(command, status=0):
        process = start(command)
        stdout, stderr = process.communicate(timeout=300)
        assert process.returncode == status, stderr
        return subprocess.CompletedProcess(command, status, stdout, stderr)

    return run
