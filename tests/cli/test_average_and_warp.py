"""Averages, warps, and the options that steer a transition."""

import numpy as np
import pytest
from PIL import Image

import gpumorph
from gpumorph.io.features import read_features

PAIR = "a.png b.png --features a.txt b.txt --border free"


def left_edge(path):
    return np.flatnonzero(np.asarray(Image.open(path))[24, :, 0] > 127)[0]


def test_average_and_its_features(run, folder):
    run(f"average {PAIR} --weights 1 3 --align --save-features mean.morph.json -o mean.png")
    assert left_edge(folder / "mean.png") == 24
    mean = gpumorph.load(folder / "mean.morph.json").images[0]
    assert mean.path == str(folder / "mean.png")
    np.testing.assert_allclose(mean.points[0], (24, 16), atol=1e-6)


def test_a_saved_template_has_the_polylines_and_the_outputs_scale(run, folder):
    (folder / "a.tem").write_text("3\n12 16\n27 16\n27 31\n1\n1\n3\n0 1 2\n")
    run("average a.png a.png --features a.tem a.tem --size 128x96 --save-features m.tem -o m.png")
    saved = read_features(folder / "m.tem", folder / "m.png")
    assert (saved.points[0], saved.polylines) == ((24.5, 32.5), ((0, 1, 2, 0),))


@pytest.mark.parametrize(
    "command",
    [f"average {PAIR} --save-features a.txt -o m.png", f"render {PAIR} --mask k.png -o k.png"],
)
def test_inputs_are_never_replaced(run, folder, command):
    Image.new("L", (64, 48), 255).save(folder / "k.png")
    assert "is an input" in run(f"{command} --force", status=1).stderr


def test_warp(run, folder):
    command = "warp a.png --features a.txt b.txt --border free"
    run(f"{command} -o whole.png")
    run(f"{command} --frames 3 -o %d.png")
    assert [left_edge(folder / f"{name}.png") for name in ("whole", 0, 1, 2)] == [28, 12, 20, 28]
    points = [np.loadtxt(folder / name) for name in ("a.txt", "b.txt")]
    warped = gpumorph.warp(folder / "a.png", points=points, border="free")
    np.testing.assert_array_equal(warped[..., :3], Image.open(folder / "whole.png"))


@pytest.mark.parametrize(
    ("options", "left"),
    [("--at -0.5", 4), ("--at 1.5", 36), ("--shape -0.25", 8), ("--shape-curve ease-in", 16)],
)
def test_shape_options(run, folder, options, left):
    run(f"render {PAIR} {options} -o out.png")
    assert left_edge(folder / "out.png") == left


def test_colour_is_held_through_an_animation(run, folder):
    run("render a.png b.png --method dissolve --color 1 --frames 2 -o %d.png")
    assert left_edge(folder / "0.png") == left_edge(folder / "1.png") == 28


def test_mask_and_curves_reach_the_project(run, folder):
    run(f"match {PAIR} --mask hull --feather 3 --color-curve ease-out -o p.morph.json")
    project = gpumorph.load(folder / "p.morph.json")
    assert (project.mask.path, project.mask.feather, project.timing.color) == (None, 3, "ease-out")
    assert "--mask" in run(f"render {PAIR} --feather 3 -o out.png", status=2).stderr


def test_load_takes_a_document_with_arrays_and_paths(folder, monkeypatch):
    monkeypatch.chdir(folder)
    images = [
        {"path": "a.png", "points": np.eye(2)},
        {"path": folder / "b.png", "points": [None] * 2},
    ]
    first, second = gpumorph.load({"version": 1, "images": images}).images
    assert (first.path, second.path) == (str(folder / "a.png"), str(folder / "b.png"))
    assert first.points == ((1, 0), (0, 1))
