"""Stills, numbered frames, animations and video, chosen by the output's name."""

from gpumorph.io.output.clip import Clip
from gpumorph.io.output.destination import Destination, choose_destination
from gpumorph.io.output.formats import FORMATS
from gpumorph.project.colors import Color, parse_color

__all__ = ["FORMATS", "Clip", "Color", "Destination", "choose_destination", "parse_color"]
