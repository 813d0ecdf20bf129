"""What to draw over an image, as arrays in screen coordinates."""

from dataclasses import dataclass

import numpy as np

from gpumorph.arrays import Flags, Floats, Indices
from gpumorph.editor.model.events import Pane
from gpumorph.editor.model.gestures import Gestures
from gpumorph.editor.model.handles import KINDS, Handles, numbers, position_of
from gpumorph.editor.model.session import Session


@dataclass(frozen=True)
class Layer:
    """One kind of handle. Those that the image lacks are left out."""

    points: Floats  # (N, 2)
    numbers: Indices  # (N,), each handle's number in the project
    selected: Flags  # (N,)
    hovered: Flags  # (N,)
    segments: Floats  # (M, 2, 2), each from its start to its end
    segments_selected: Flags  # (M,)
    segments_hovered: Flags  # (M,)


@dataclass(frozen=True)
class Overlay:
    layers: dict[str, Layer]  # "point" has the polylines as its segments, and "line" the lines
    band: Floats | None = None  # (2, 2): the selection box's top left and bottom right
    open_end: Floats | None = None  # (2,): where a drag would go on with the chain


def overlay(session: Session, gestures: Gestures, pane: Pane) -> Overlay:
    """The marks of a pane. An empty one, and the preview, have none."""
    index = session.image_index(pane)
    if index is None:
        return Overlay({})
    image, viewport = session.project.images[index], session.viewports[pane]
    layers = {}
    for name, kind in KINDS.items():
        points = viewport.to_screen(kind.positions(image))
        present = np.asarray(np.isfinite(points).all(axis=1))
        links = kind.links(session.project)
        links = links[present[links].all(axis=1)]
        selected = _flags(session.selection, name, len(points))
        hovered = _flags(session.hover, name, len(points))
        layers[name] = Layer(
            points[present],
            np.flatnonzero(present),
            selected[present],
            hovered[present],
            points[links],
            selected[links[:, 0]] & selected[links[:, 1]],
            hovered[links[:, 0]] & hovered[links[:, 1]],
        )
    drag, end = gestures.drag, gestures.open_end(index)
    band = drag.band if drag and drag.pane is pane else None
    return Overlay(
        layers,
        None if band is None else np.sort(viewport.to_screen(band), axis=0),
        None if end is None else viewport.to_screen(position_of(image, end)),
    )


def _flags(handles: Handles, kind: str, count: int) -> Flags:
    flags = np.zeros(count, bool)
    flags[numbers(handles, kind)] = True
    return flags
