"""How features look: an overlay as rows of strokes, which the painter draws all at once."""

import numpy as np

from gpumorph.arrays import Flags, Floats
from gpumorph.editor.model.handles import LINE_END
from gpumorph.editor.model.overlay import Overlay
from gpumorph.editor.ui import theme

_CROWDED = 80  # handles; a whole face template needs smaller marks, or it hides the face


def strokes(segments: Floats, radius: float, color: theme.Color) -> Floats:
    """(N, 8) rows of both ends, radius and colour. A segment of no length is a dot."""
    found = np.empty((len(segments), 8))
    found[:, :4] = segments.reshape(-1, 4)
    found[:, 4:] = (radius, *color[:3])
    return found


def rows(overlay: Overlay) -> Floats:
    """Segments first, then dots, and what is selected or hovered on top of both."""
    crowded = sum(len(layer.points) for layer in overlay.layers.values()) > _CROWDED
    dot, line = (1.5, 0.45) if crowded else (3.2, 0.9)
    lines, dots = [], []
    raised: list[Floats] = [np.empty((0, 8))]
    for kind, layer in overlay.layers.items():
        color = theme.LINE if kind == LINE_END else theme.POINT
        points = np.hstack([layer.points, layer.points])
        lines.append(strokes(layer.segments, line, color))
        dots.append(strokes(points, dot * (0.8 if kind == LINE_END else 1), color))
        raised += _emphasis(
            layer.segments, layer.segments_selected, layer.segments_hovered, line + 0.3
        )
        raised += _emphasis(points, layer.selected, layer.hovered, dot + 1.2)
    if overlay.open_end is not None:
        raised.append(strokes(np.tile(overlay.open_end, (1, 2)), dot + 2.4, theme.SELECTED))
        raised.append(strokes(np.tile(overlay.open_end, (1, 2)), dot - 0.6, theme.WELL))
    if overlay.band is not None:
        (left, top), (right, bottom) = overlay.band
        corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
        raised.append(strokes(np.hstack([corners, np.roll(corners, 1, 0)]), 0.5, theme.HOVERED))
    return np.concatenate(lines + dots + raised)


def _emphasis(segments: Floats, selected: Flags, hovered: Flags, radius: float) -> list[Floats]:
    return [
        strokes(segments[selected & ~hovered], radius, theme.SELECTED),
        strokes(segments[hovered & ~selected], radius * 1.2, theme.HOVERED),
        strokes(segments[hovered & selected], radius * 1.2, theme.SELECTED),
    ]
