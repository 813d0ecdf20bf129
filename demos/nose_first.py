"""Uniform timing (top), and a nose that has arrived when the rest is halfway (bottom).

Usage: python demos/nose_first.py [PICTURE or FOLDER]
"""

import json
import sys
from importlib.resources import files
from pathlib import Path

import numpy as np
from PIL import Image

import gpumorph

output = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
if output.is_dir() or not output.suffix:
    output /= "nose_first.jpg"
output.parent.mkdir(parents=True, exist_ok=True)

samples = Path(str(files("gpumorph") / "samples"))
document = json.loads((samples / "cat.morph.json").read_text(encoding="utf-8"))
for image in document["images"]:
    image["path"] = samples / image["path"]

EARLY = [[0, 0], [0.5, 1], [1, 1]]
# The mouth goes with the nose, which would otherwise slide over it.
NOSE = {"name": "nose", "points": list(range(31, 53)), "shape": EARLY, "color": EARLY}

rows = []
with gpumorph.Renderer(gpumorph.load(document), size=(240, 200)) as renderer:
    for groups in ([], [NOSE]):
        renderer.project = gpumorph.load(document | {"timing": {"groups": groups}})
        rows.append(np.hstack([renderer.frame(t) for t in (0, 0.25, 0.5, 0.75, 1)]))

Image.fromarray(np.vstack(rows)).convert("RGB").save(output, quality=85)
print(f"Wrote {output}")
