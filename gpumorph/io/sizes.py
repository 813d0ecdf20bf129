"""A size as people type it."""

import re

from gpumorph.arrays import Size
from gpumorph.errors import UsageError


def parse_size(text: str, name: str = "--size") -> Size:
    found = re.fullmatch(r"0*([1-9]\d{0,8})[xX×]0*([1-9]\d{0,8})", text.strip())
    if not found:
        raise UsageError(f"{name} takes a width and a height, such as 1920x1080, not '{text}'.")
    return int(found[1]), int(found[2])
