"""Reading what a batch leaves behind."""

import csv
from contextlib import suppress

import av
import numpy as np
import psutil
from PIL import Image


def report_of(folder):
    with open(folder / "m.report.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def statuses(folder):
    return [row["status"] for row in report_of(folder)]


def left_edge(path):
    """Where the white square starts."""
    return int(np.argmax(np.asarray(Image.open(path).convert("L"))[24] > 200))


def frame_count(path):
    with av.open(str(path)) as video:
        return sum(1 for _ in video.decode(video=0))


def frozen_writer(processes):
    """The first that has an unfinished output open, suspended so that it stays unfinished."""
    for process in processes:
        with suppress(psutil.Error):
            process.suspend()
            if any(file.path.endswith(".part") for file in process.open_files()):
                return process
            process.resume()
    return None
