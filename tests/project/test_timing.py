import numpy as np
import pytest

from gpumorph.project.timing import curve_at


@pytest.mark.parametrize(
    ("curve", "quarter"),
    [("linear", 0.25), ("ease-in", 0.0625), ("ease-out", 0.4375), ("ease-in-out", 0.15625)],
)
def test_named_curves(curve, quarter):
    assert [curve_at(curve, t) for t in (-0.5, 0, 0.25, 1, 1.5)] == [-0.5, 0, quarter, 1, 1.5]


def test_keys_are_joined_without_overshoot():
    values = [curve_at(((0, 0), (0.5, 1), (1, 1)), t) for t in np.linspace(0, 1, 41)]
    assert (np.diff(values) >= 0).all()
    assert values[20:] == [1] * 21
