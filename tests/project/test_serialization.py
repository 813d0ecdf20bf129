import json

import numpy as np
import pytest

from gpumorph.errors import InputError
from gpumorph.project.document import Image, Project
from gpumorph.project.json_text import format_json, parse_json
from gpumorph.project.serialization import from_document, to_document
from gpumorph.project.validation import validate

GRID = [[[0, 0], [9, 0]], [[0, 9], [9, 9]]]
DOCUMENT = {
    "version": 1,
    "images": [
        {
            "path": "a.jpg",
            "points": [[120, 88.5], None, [1, 2]],
            "lines": [[10, 20, 90, 25]],
            "grid": GRID,
            "camera": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 2e7]],
            "hidden": [0, [0, 1, 2]],
        },
        {"path": "b.jpg", "points": [[131, 92], [3, 4], [5, 6]], "lines": [None], "grid": GRID},
    ],
    "canvas": [64, 48],
    "polylines": [[0, 1, 2]],
    "method": {"name": "lines", "a": 1.0},
    "border": "free",
    "timing": {
        "color": "ease-in-out",
        "groups": [{"name": "nose", "points": [0], "lines": [0], "shape": [[0, 0], [1, 1]]}],
    },
    "transitions": [{"timing": {}}],
    "compositing": {"supersample": 2},
}


def changed(place, value):
    document = node = json.loads(json.dumps(DOCUMENT))
    *parents, last = [int(key) if key.isdigit() else key for key in place.split(".")]
    for key in parents:
        node = node[key]
    node[last] = value
    return document


def test_round_trip_through_readable_text():
    text = format_json(to_document(from_document(DOCUMENT)))
    assert json.loads(text) == DOCUMENT
    assert "[120.0, 88.5]," in [row.strip() for row in text.splitlines()]


def test_defaults_are_left_out_and_numpy_values_accepted():
    image = Image("a.png", points=(tuple(np.float32([1.5, 2])),))
    text = format_json(to_document(Project((image, image))))
    written = {"path": "a.png", "points": [[1.5, 2]]}
    assert json.loads(text) == {"version": 1, "images": [written, written]}


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("version", 2, "version 2.*Upgrade"),
        ("version", True, "'version' cannot be"),
        ("metod", {}, "Did you mean 'method'"),
        ("images.1.point", [], r"in images\[1\]. Did you mean 'points'"),
        ("timing.groups.0.colour", "linear", "Did you mean 'color'"),
        ("transitions.0.timing.shap", "linear", "Did you mean 'shape'"),
        ("border", "pined", "Did you mean 'pinned'"),
        ("timing.shape", "ease_in", "Did you mean 'ease-in'"),
        ("images.1", {}, r"images\[1\] has no 'path'"),
        ("images.1.path", "", "Name an image"),
        ("images", [{"path": "a.jpg"}], "at least two images"),
        ("images.0.points.2", [1, 2, 3], r"images\[0\].points\[2\] has the wrong form"),
        ("images.0.points.2", [1, float("nan")], r"images\[0\].points\[2\] is \[1.0, NaN\]"),
        ("images.0.lines.0.1", 1e12, r"images\[0\].lines\[0\]"),
        ("images.1.points", [], r"a.jpg\) has 3 points, but .*b.jpg\) has 0"),
        ("images.0.grid.1", [[0, 0]], "ragged"),
        ("images.0.grid", [], "ragged"),
        ("images.0.grid", [*GRID, GRID[1]], "2×3 grid"),
        ("images.0.camera", [[1, 0, 0, 0]], "3×4"),
        ("images.0.camera.0.0", float("inf"), "finite"),
        ("images.0.hidden", [[0, 1, 3]], "point 3"),
        ("images.0.hidden", [[0, 1, 1]], "three different"),
        ("polylines.0.0", -1, "point -1"),
        ("timing.groups.0.lines", [1], "line 1"),
        ("timing.shape", [[0, 0]], "at least two"),
        ("transitions.0.timing.color", [[0.5, 0], [0.5, 1]], "later than"),
        ("transitions", [{}, {}], "need 1"),
        ("canvas", [0, 5], "canvas"),
        ("compositing.supersample", 5, "from 1 to 4"),
    ],
)
def test_mistakes_are_named(place, value, message):
    with pytest.raises(InputError, match=message):
        from_document(changed(place, value))


def test_a_project_built_in_code_is_checked_for_shape():
    image = Image("a.png", points=((1, 2, 3), (4,)))
    with pytest.raises(InputError, match=r"points\[0\]"):
        validate(Project((image, image)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ('{"a": 1,\n}', "Remove the comma"),
        ('{"a": [1', "ends too soon"),
        ('{"a": "C:\\photos"}', "forward slashes"),
        ('{\n"a": nan}', "Line 2.*NaN"),
        ('{"a": 1, "a": 2}', "twice"),
    ],
)
def test_bad_json(text, message):
    with pytest.raises(InputError, match=message):
        parse_json(text)
