"""A clock face seen from the left and from the right: `mesh` bends it midway, `planes` does not.

Usage: python demos/tilted_clock.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import gpumorph

SIDE = 320


def view(flat, angle):
    """Positions on a square from -1 to 1, turned about its upright axis and photographed."""
    x, y = np.asarray(flat, float).T
    depth = 2.1 + x * np.sin(angle)
    return 170 * np.stack([x * np.cos(angle), y], axis=1) / depth[:, None] + SIDE / 2


def clock(angle):
    picture = Image.new("RGB", (3 * SIDE, 3 * SIDE), "#dfe5ec")
    pen = ImageDraw.Draw(picture)

    def shape(flat, **style):
        pen.polygon([tuple(3 * point + 1) for point in view(flat, angle)], **style)

    around = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    circle = np.stack([np.sin(around), -np.cos(around)], axis=1)
    shape([(-1, -1), (1, -1), (1, 1), (-1, 1)], fill="#7a4b2a")
    shape(0.9 * circle, fill="white")
    marks = [(direction, 0.72, 0.85) for direction in circle[::10]]
    for direction, start, end in [*marks, (circle[102], 0, 0.5), (circle[18], 0, 0.68)]:
        side = 0.022 * np.array([-direction[1], direction[0]])
        near, far = start * direction, end * direction
        shape([near - side, near + side, far + side, far - side], fill="black")
    return picture.reduce(3)


folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
lattice = [(x, y) for x in np.linspace(-1, 1, 9) for y in np.linspace(-1, 1, 9)]
pictures = [clock(angle) for angle in (-0.9, 0.9)]
points = [view(lattice, angle) for angle in (-0.9, 0.9)]
rows = [
    np.hstack(
        [
            gpumorph.morph(*pictures, t, points=points, method=method)
            for t in (0, 0.25, 0.5, 0.75, 1)
        ]
    )
    for method in ("mesh", "planes")
]
Image.fromarray(np.vstack(rows)).convert("RGB").save(folder / "tilted_clock.jpg", quality=85)
