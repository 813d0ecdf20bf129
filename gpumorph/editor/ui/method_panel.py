"""The method and its parameters, with controls made from the table of methods."""

from imgui_bundle import imgui

from gpumorph.editor.model.editor import Editor
from gpumorph.editor.ui import theme, widgets
from gpumorph.methods import METHODS
from gpumorph.methods.parameters import Choice, Number

_AUTOMATIC = "automatic"
_METHODS = {
    _AUTOMATIC: "Lines if there are any, a mesh for points alone, or else a dissolve.",
    **{name: method.summary for name, method in METHODS.items()},
}
_BORDERS = {"pinned": "The edge of the frame holds still.", "free": "The edge moves with the rest."}


def draw_method_panel(editor: Editor) -> None:
    settings = editor.settings
    method = settings.method
    current = f"{method.name} (auto)" if settings.automatic else method.name
    if name := widgets.choice("method", current, _METHODS, method.summary):
        settings.set_method(None if name == _AUTOMATIC else name)
    help = "Whether the edge of the frame is held still."
    if border := widgets.choice("border", settings.border, _BORDERS, help):
        settings.set_border(border)
    values = settings.values
    for parameter in settings.method.parameters:
        value = values[parameter.name]
        if not isinstance(parameter, Choice):
            _draw_slider(editor, parameter, value)
        elif option := widgets.choice(
            parameter.name, value, dict.fromkeys(parameter.options, ""), parameter.help
        ):
            settings.set_parameter(parameter.name, option)
    if not values:
        widgets.text(method.summary, theme.MUTED, wrap=True)


def _draw_slider(editor: Editor, parameter: Number, value: float) -> None:
    name = widgets.field(parameter.name, parameter.help)
    digits = "%.0f" if parameter.whole else "%.3f" if parameter.logarithmic else "%.2f"
    changed, value = widgets.slider(
        name, value, parameter.useful, digits, logarithmic=parameter.logarithmic
    )
    if imgui.is_item_activated():
        editor.session.begin(f"Change {parameter.name}")
    if changed:
        # imgui holds single precision, whose stray digits would end up in the project file.
        editor.settings.set_parameter(parameter.name, float(f"{value:.6g}"))
    if imgui.is_item_deactivated():
        editor.session.commit()
    if imgui.is_item_clicked(imgui.MouseButton_.right):
        editor.settings.set_parameter(parameter.name, parameter.default)
    widgets.tooltip(f"{parameter.help}\nCtrl+click to type a value, or right-click to reset it.")
