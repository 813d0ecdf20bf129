"""The projects behind `gpumorph demo`. CREDITS.md says where their photographs come from."""

from pathlib import Path

from gpumorph.errors import UsageError, suggestion

# The first is the default.
SAMPLES: dict[str, str] = {
    "pioneers": "Eileen Collins becomes Grace Hopper, by line pairs",
    "cat": "Grace Hopper becomes a cat, by a triangle mesh",
}


def sample_path(name: str) -> Path:
    """The project file of a sample."""
    if name not in SAMPLES:
        raise UsageError(f"There is no sample called '{name}'. {suggestion(name, SAMPLES)}")
    return Path(__file__).with_name(f"{name}.morph.json")
