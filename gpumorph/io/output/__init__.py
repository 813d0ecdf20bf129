"""Stills, numbered frames, animations and video, chosen by the output's name."""

from gpumorph.io.output.clip import Clip, Color, parse_color
from gpumorph.io.output.destination import Destination, choose_destination
from gpumorph.io.output.formats import FORMATS

__all__ = ["FORMATS", "Clip", "Color", "Destination", "choose_destination", "parse_color"]
