"""The command line. Commands import the engine only when they run, so that help is instant."""

from gpumorph.cli.app import main

__all__ = ["main"]
