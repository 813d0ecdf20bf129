"""Five frames of a morph, side by side.

Usage: python demos/first_morph.py [PICTURE or FOLDER]
"""

import sys
from importlib.resources import files
from pathlib import Path

import numpy as np
from PIL import Image

import gpumorph

output = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
if output.is_dir() or not output.suffix:
    output /= "first_morph.jpg"
output.parent.mkdir(parents=True, exist_ok=True)

# A project that comes with gpumorph. Put the path of your own here.
project = gpumorph.load(str(files("gpumorph") / "samples" / "pioneers.morph.json"))

with gpumorph.Renderer(project, size=(336, 384)) as renderer:
    frames = [renderer.frame(t) for t in (0, 0.35, 0.5, 0.65, 1)]  # each (height, width, RGBA)

Image.fromarray(np.hstack(frames)).convert("RGB").save(output, quality=88)
print(f"Wrote {output}")
