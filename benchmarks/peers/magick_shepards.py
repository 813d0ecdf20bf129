"""ImageMagick's Shepards distortion: one command a frame, on raw files, sampling bilinearly."""

import os
import shutil
import subprocess

import numpy as np

from benchmarks.peers.job import Frame, Job, Pixels


def prepare(job: Job) -> Frame:
    # Windows has a `convert` of its own, for disks.
    program = shutil.which("magick") or (os.name != "nt" and shutil.which("convert"))
    if not program:
        raise SystemExit("ImageMagick is not installed")
    height, width = job.images.shape[1:3]
    paths = [job.folder / f"{side}.rgb" for side in (0, 1)]
    for image, path in zip(job.images, paths, strict=True):
        path.write_bytes(image[..., :3].tobytes())

    def frame(t: float) -> Pixels:
        command = [program, "-size", f"{width}x{height}", "-depth", "8", "-virtual-pixel", "edge"]
        command += ["-filter", "point", "-interpolate", "bilinear"]
        for path, points in zip(paths, job.features, strict=True):
            pairs = np.hstack([points, job.at(t)]) + 0.5  # its pixel centres lie at halves
            listed = " ".join(f"{value:.4f}" for value in pairs.ravel())
            command += ["(", f"rgb:{path}", "-distort", "Shepards", listed, ")"]
        command += ["-compose", "blend", "-define", f"compose:args={100 * t}", "-composite"]
        raw = subprocess.run([*command, "rgb:-"], stdout=subprocess.PIPE, check=True).stdout
        return np.frombuffer(raw, np.uint8).reshape(height, width, 3)

    return frame
