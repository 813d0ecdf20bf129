"""The curves that t drives, and sliders that move shape and colour apart from it."""

from typing import Literal

from imgui_bundle import imgui

from gpumorph.editor.model.editor import Editor
from gpumorph.editor.ui import theme, widgets
from gpumorph.project.timing import NAMED_CURVES, clocks_at, split_time

_CLOCKS: dict[Literal["shape", "color"], tuple[str, tuple[float, float], str]] = {
    "shape": ("shape", (-0.5, 1.5), "How far the features have moved. Past 0 or 1: a caricature."),
    "color": ("colour", (0.0, 1.0), "How much of the second image is mixed in."),
}


def draw_timing_panel(editor: Editor) -> None:
    timing, line = editor.settings.timing, editor.session.timeline
    for which, (label, _, _) in _CLOCKS.items():
        curve = getattr(timing, which)
        current = curve if isinstance(curve, str) else f"{len(curve)} keys"
        help = f"How the {label} follows t."
        if name := widgets.choice(label, current, dict.fromkeys(NAMED_CURVES, ""), help):
            editor.settings.set_curve(which, name)
    widgets.heading("Hold in the preview")
    clocks = clocks_at(timing, split_time(line.t, line.end + 1)[1], line.shape, line.color)
    imgui.push_id("hold")
    for which, (label, limits, help) in _CLOCKS.items():
        held = getattr(line, which) is not None
        name = widgets.field(label, help)
        imgui.push_style_color(imgui.Col_.text, theme.packed(theme.WARNING if held else theme.TEXT))
        changed, value = widgets.slider(name, float(getattr(clocks, which)[0]), limits, "%.2f")
        imgui.pop_style_color()
        widgets.tooltip(f"{help}\nThis holds it apart from t. Exports are not affected.")
        if changed:
            setattr(line, which, min(max(value, limits[0]), limits[1]))
    imgui.pop_id()
    if line.shape is not None or line.color is not None:
        widgets.field("", "")
        if widgets.button("Follow t again", width=-1):
            line.shape = line.color = None
