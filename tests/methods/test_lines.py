"""The reference against answers known in closed form."""

import math

import numpy as np
import pytest
from support.scenes import SIZE, identity, maps_of, project_of, random_lines, worst_distance

X, Y = identity().transpose(2, 0, 1)


def reference(first, second, t, **parameters):
    return maps_of(project_of("lines", lines=(first, second), **parameters), t, backend="numpy")


@pytest.mark.parametrize(
    ("twin", "expected"),
    [
        ((27, 26, 67, 26), (X + 7, Y - 4)),
        ((20, 30, 20, 70), (20 - (Y - 30), 30 + (X - 20))),
        ((20, 30, 100, 30), (20 + 2 * (X - 20), Y)),
        ((25, 35, 25, 35), (25 + 0 * X, Y + 5)),
    ],
    ids=["translation", "rotation", "stretch along itself", "twin of zero length"],
)
def test_one_line(twin, expected):
    maps = reference([(20, 30, 60, 30)], [twin], 0)
    assert worst_distance(maps[1], np.stack(expected, axis=-1)) < 1e-4
    assert worst_distance(maps[0], identity()) == 0


def test_a_line_of_zero_length_only_translates():
    maps = reference([(20, 30, 20, 30)], [(30, 36, 30, 36)], 0.5)
    assert worst_distance(maps, identity() + np.array([[-5, -3], [5, 3]])[:, None, None]) < 1e-4


@pytest.mark.parametrize(("a", "b", "p"), [(1, 2, 0.5), (0.01, 0.5, 0), (5, 0, 1), (1e-6, 8, 4)])
def test_the_formula_of_the_paper_in_plain_arithmetic(a, b, p):
    first, second = (lines @ [1, 1j] for lines in random_lines(5))
    maps = reference(*random_lines(5), 0.3, a=a, b=b, p=p)
    for x, y in [(0, 0), (40, 50), (130, 13), (77, 96)]:
        total = weights = 0
        for (start, end), (twin_start, twin_end) in zip(
            0.7 * first + 0.3 * second, second, strict=True
        ):
            length, twin = abs(end - start), twin_end - twin_start
            local = (complex(x, y) - start) / (end - start)
            u, v = local.real, local.imag * length
            distance = abs(complex(x, y) - (start + min(max(u, 0), 1) * (end - start)))
            weight = (length**p / (a + distance)) ** b
            total += weight * (twin_start + u * twin + v * 1j * twin / abs(twin))
            weights += weight
        assert complex(*maps[1, y, x]) == pytest.approx(total / weights, abs=1e-4)


def test_a_turning_line_keeps_its_length_only_if_rigid():
    def stretch(interpolation):
        maps = reference([(40, 50, 80, 50)], [(60, 30, 60, 70)], 0.5, interpolation=interpolation)
        return math.dist(maps[0, 50, 60], maps[0, 60, 70]) / math.hypot(10, 10)

    assert stretch("rigid") == pytest.approx(1, abs=1e-5)
    assert stretch("endpoints") == pytest.approx(math.sqrt(2), abs=1e-5)


def test_rigid_turns_the_short_way():
    maps = reference([(80, 49, 40, 51)], [(80, 51, 40, 49)], 0.5, interpolation="rigid")
    assert worst_distance(maps[:, 50, 40], [[40, 51], [40, 49]]) < 0.05


def test_a_pinned_border_holds_still():
    maps = reference(*random_lines(4), 0.5, border="pinned")
    edge = (X % (SIZE[0] - 1) == 0) | (Y % (SIZE[1] - 1) == 0)
    assert worst_distance(maps[:, edge], identity()[edge]) < 0.1
    assert worst_distance(maps, identity()) > 1
