"""A line that turns by 150 degrees: moving its endpoints (top) shrinks it; rigid does not.

Usage: python demos/turning_line.py [PICTURE or FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import gpumorph

output = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
if output.is_dir() or not output.suffix:
    output /= "turning_line.jpg"
output.parent.mkdir(parents=True, exist_ok=True)

arrow = Image.new("RGB", (180, 180), "white")
outline = [(80, 150), (80, 70), (60, 70), (90, 30), (120, 70), (100, 70), (100, 150)]
ImageDraw.Draw(arrow).polygon(outline, "midnightblue")

reach = 60 * np.array([np.sin(np.radians(150)), -np.cos(np.radians(150))])
lines = ([[90, 150, 90, 30]], [[*(90 - reach), *(90 + reach)]])


def tile(t, interpolation):
    frame = gpumorph.warp(arrow, t, lines=lines, method="lines", interpolation=interpolation)
    return np.pad(frame[..., :3], ((2, 2), (2, 2), (0, 0)), constant_values=128)


rows = [np.hstack([tile(t, way) for t in np.linspace(0, 1, 5)]) for way in ("endpoints", "rigid")]
Image.fromarray(np.vstack(rows)).save(output, quality=85)
print(f"Wrote {output}")
