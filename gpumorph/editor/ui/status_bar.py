"""The pointer's position, the count of features, the frame time and the GL renderer."""

from imgui_bundle import imgui

from gpumorph.editor.model.editor import Editor
from gpumorph.editor.model.events import Pane
from gpumorph.editor.ui import theme, widgets
from gpumorph.editor.ui.layout import Rect

_POINTER_WIDTH = 210


def draw_status_bar(editor: Editor, rect: Rect, frame_seconds: float, renderer: str) -> None:
    with widgets.region("status", rect, (14, 5)):
        imgui.push_font(None, theme.FONT_SIZE - 1)
        if pointer := editor.gestures.pointer:
            pane, (x, y) = pointer
            widgets.text(
                f"{'Canvas' if pane is Pane.PREVIEW else pane.name}   x {x:.1f}   y {y:.1f}"
            )
        else:
            widgets.text("F1 lists the keys", theme.MUTED)
        imgui.same_line(_POINTER_WIDTH)
        widgets.text(_counts(editor), theme.MUTED)
        widgets.at_right(f"{frame_seconds * 1000:.0f} ms a frame   ·   {renderer}", theme.MUTED)
        imgui.pop_font()


def _counts(editor: Editor) -> str:
    session = editor.session
    if not session.project.images:
        return ""
    first = session.project.images[0]
    lines = len(first.lines) + sum(len(chain) - 1 for chain in session.project.polylines)
    counts = {"point": len(first.points), "line": lines}
    parts = [f"{count} {kind}{'' if count == 1 else 's'}" for kind, count in counts.items()]
    if session.transition.field:
        parts.append("a dense field")
    if session.selection:
        parts.append(f"{len(session.selection)} selected")
    if session.timeline.end > 1:
        parts.append(f"pair {session.pair_index + 1} of {session.timeline.end}")
    return "   ·   ".join(parts)
