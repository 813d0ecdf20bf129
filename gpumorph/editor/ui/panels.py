"""The panels of settings, in columns, or behind tabs where the columns do not fit."""

from collections.abc import Callable

from imgui_bundle import ImVec2, imgui

from gpumorph.editor.model.editor import Editor
from gpumorph.editor.ui import widgets
from gpumorph.editor.ui.blending_panel import draw_blending_panel
from gpumorph.editor.ui.layout import Rect
from gpumorph.editor.ui.method_panel import draw_method_panel
from gpumorph.editor.ui.timing_panel import draw_timing_panel

# A new panel costs one module and one row.
PANELS: dict[str, Callable[[Editor], None]] = {
    "Warp": draw_method_panel,
    "Timing": draw_timing_panel,
    "Blending": draw_blending_panel,
}
_NARROWEST_COLUMN = 220
_WIDEST_COLUMN = 340
_GUTTER = 22


def draw_panels(editor: Editor, rect: Rect) -> None:
    """The first panels get a column each, and the last column has the rest as tabs."""
    count = min(max(int(rect.width // _NARROWEST_COLUMN), 1), len(PANELS))
    width = min((rect.width - 28 - _GUTTER * (count - 1)) // count, _WIDEST_COLUMN)
    width = rect.width - 28 if count == 1 else width
    titles = list(PANELS)
    with widgets.region("panels", rect, (14, 8)):
        imgui.begin_disabled(not editor.session.ready)
        for column in range(count):
            imgui.begin_child(f"column {column}", ImVec2(width, 0))
            own = titles[column:] if column == count - 1 else [titles[column]]
            if len(own) == 1:
                widgets.heading(own[0])
                PANELS[own[0]](editor)
            else:
                _draw_tabs(editor, own)
            imgui.end_child()
            imgui.same_line(0, _GUTTER)
        imgui.end_disabled()


def _draw_tabs(editor: Editor, titles: list[str]) -> None:
    if imgui.begin_tab_bar("tabs"):
        for title in titles:
            if imgui.begin_tab_item(title)[0]:
                PANELS[title](editor)
                imgui.end_tab_item()
        imgui.end_tab_bar()
