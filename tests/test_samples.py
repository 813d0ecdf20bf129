from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gpumorph
from gpumorph.errors import UsageError
from gpumorph.samples import SAMPLES, sample_path


@pytest.mark.filterwarnings("error::gpumorph.errors.MorphWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_is_credited_and_renders_without_a_warning(name):
    project = gpumorph.load(sample_path(name))
    credit = sample_path(name).with_name("CREDITS.md").read_text(encoding="utf-8")
    with gpumorph.Renderer(project) as renderer:
        assert renderer.frame(0.5)[..., 3].min() == 255
        for t, image in enumerate(project.images):
            assert f"`{Path(image.path).name}`" in credit
            assert np.array_equal(renderer.frame(t)[..., :3], Image.open(image.path))


def test_an_unknown_sample_suggests_the_nearest():
    with pytest.raises(UsageError, match="Did you mean 'cat'"):
        sample_path("cats")
