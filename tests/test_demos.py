import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpumorph.samples import sample_path

DEMOS = Path(__file__).parents[1] / "demos"


def run_demo(script, output, folder):
    command = [sys.executable, script, output]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("script", sorted(DEMOS.glob("*.py")), ids=lambda script: script.stem)
def test_a_demo_writes_into_the_folder_it_is_given(script, tmp_path):
    output = tmp_path / "output"
    output.mkdir()
    run_demo(script, output, tmp_path)
    written = [path for path in output.rglob("*") if path.is_file()]
    assert written
    assert all(path.stat().st_size for path in written)
    assert list(tmp_path.iterdir()) == [output]


def test_the_first_strip_runs_from_one_photograph_to_the_other(tmp_path):
    run_demo(DEMOS / "first_morph.py", "strip.png", tmp_path)
    frames = np.hsplit(np.asarray(Image.open(tmp_path / "strip.png"), dtype=float), 5)
    for name, ordered in (("collins.jpg", frames), ("hopper.jpg", frames[::-1])):
        photograph = Image.open(sample_path("pioneers").with_name(name))
        expected = np.asarray(photograph.resize(frames[0].shape[1::-1]))
        distances = [np.abs(frame - expected).mean() for frame in ordered]
        assert distances[0] < 5  # two different resampling filters
        assert np.all(np.diff(distances) > 0)
