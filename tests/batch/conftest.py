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
        corners = [(x, y) for x in (left - 1, left + 16) for y in (15, 32)]
        np.savetxt(tmp_path / f"{name}.txt", corners, fmt="%d")
    return tmp_path


@pytest.fixture
def manifest(folder):
    """Write a manifest of the two squares, given what each row has after its four inputs."""

    def write(columns, *rows):
        lines = [f"a,b,features_a,features_b,{columns}"]
        lines += [f"a.png,b.png,a.txt,b.txt,{row}" for row in rows]
        (folder / "m.csv").write_text("\n".join(lines))
        return folder / "m.csv"

    return write


@pytest.fixture
def start(folder):
    """Start a Python module in `folder`, in a process group of its own."""
    started = []

    def start(command, output=subprocess.PIPE):
        arguments = [sys.executable, "-m", *command.split()]
        options = {"stdout": output, "stderr": output, "text": True, "start_new_session": True}
        started.append(subprocess.Popen(arguments, cwd=folder, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
