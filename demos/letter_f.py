"""The letter F under one line, which moves all of it, and under several, which bend it.

Usage: python demos/letter_f.py [PICTURE or FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import gpumorph

output = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
if output.is_dir() or not output.suffix:
    output /= "letter_f.jpg"
output.parent.mkdir(parents=True, exist_ok=True)

letter = Image.new("RGB", (200, 200), "white")
pen = ImageDraw.Draw(letter)
for at in range(10, 200, 20):
    pen.line([at, 0, at, 200], "lightsteelblue")
    pen.line([0, at, 200, at], "lightsteelblue")
for box in ([60, 40, 80, 160], [60, 40, 145, 60], [60, 90, 125, 110]):
    pen.rectangle(box, "midnightblue")

STEM, TOP, BAR = [70, 155, 70, 45], [85, 50, 140, 50], [85, 100, 120, 100]
ROWS = [  # the lines on the letter, and three places to take them
    ([STEM], [[[95, 170, 95, 60]], [[95, 165, 55, 62]], [[70, 130, 70, 70]]]),
    (
        [STEM, TOP, BAR],
        [
            [STEM, [85, 46, 136, 20], BAR],
            [STEM, [85, 50, 175, 50], [85, 105, 115, 130]],
            [[45, 160, 85, 45], [100, 50, 155, 62], [82, 102, 118, 108]],
        ],
    ),
]


def tile(source, target):
    picture = Image.fromarray(gpumorph.warp(letter, lines=(source, target), method="lines"))
    for line in target:
        ImageDraw.Draw(picture).line(line, "darkorange", width=3)
    return np.pad(picture.convert("RGB"), ((2, 2), (2, 2), (0, 0)), constant_values=128)


rows = [np.hstack([tile(source, to) for to in [source, *targets]]) for source, targets in ROWS]
Image.fromarray(np.vstack(rows)).save(output, quality=85)
print(f"Wrote {output}")
