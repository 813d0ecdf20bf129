"""A box with three visible faces, from two viewpoints and seven points, with no cameras.

Usage: python demos/box.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import gpumorph

SIDE = 320
CORNERS = np.array(
    [(1, -1, -1), (-1, -1, -1), (-1, 1, -1), (1, 1, -1), (1, 1, 1), (1, -1, 1), (-1, -1, 1)]
)
FACES = {"#d1495b": [0, 1, 2, 3], "#00798c": [0, 3, 4, 5], "#edae49": [0, 5, 6, 1]}


def view(positions, centre):
    forward = -np.array(centre) / np.linalg.norm(centre)
    right = np.cross([0, 1, 0], forward) / np.hypot(forward[0], forward[2])
    seen = (positions - centre) @ np.array([right, np.cross(forward, right), forward]).T
    return 430 * seen[:, :2] / seen[:, 2:] + (SIDE / 2, SIDE / 2 - 15)


def photograph(centre):
    picture = Image.new("RGB", (3 * SIDE, 3 * SIDE), "#dfe5ec")
    pen = ImageDraw.Draw(picture)
    for color, face in FACES.items():
        origin, along, _, across = CORNERS[face]
        for row, column in np.ndindex(6, 6):
            tile = (np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) + np.array([row, column])) / 6
            outline = view(origin + tile @ np.array([along - origin, across - origin]), centre)
            fill = color if (row + column) % 2 else "white"
            pen.polygon([tuple(3 * point + 1) for point in outline], fill=fill)
    return picture.reduce(3)


folder = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
folder.mkdir(parents=True, exist_ok=True)
centres = [(2.4, -2.6, -4.6), (4.6, -2.6, -2.4)]
project = gpumorph.load(
    {
        "version": 1,
        "images": [{"path": "drawn", "points": view(CORNERS, c).tolist()} for c in centres],
        "method": {"name": "planes"},
        "transitions": [{"regions": list(FACES.values())}],
    }
)
with gpumorph.Renderer(project, images=[photograph(c) for c in centres]) as renderer:
    strip = np.hstack([renderer.frame(t) for t in (0, 0.25, 0.5, 0.75, 1)])
Image.fromarray(strip).convert("RGB").save(folder / "box.jpg", quality=85)
