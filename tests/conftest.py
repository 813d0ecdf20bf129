import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of real photographs and feature files, which is not part of the repository."""
    folder = os.environ.get("GPUMORPH_TEST_DATA")
    if not folder:
        pytest.skip("GPUMORPH_TEST_DATA is not set")
    return Path(folder)
