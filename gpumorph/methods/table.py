"""The one list of methods, read by the project file, the command line, the editor and the tests."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from gpumorph.errors import UsageError, suggestion
from gpumorph.methods.parameters import Choice, Number, Parameter
from gpumorph.project.document import Border, MethodChoice, Project

if TYPE_CHECKING:
    from gpumorph.methods.pair import Pair
    from gpumorph.methods.warp import Fit


@dataclass(frozen=True)
class Method:
    """A row of the table. The module of the same name has `fit(pair, **parameters)`."""

    name: str
    summary: str
    parameters: tuple[Parameter, ...] = ()
    border: Border = "pinned"

    def fit(self, pair: "Pair", choice: MethodChoice) -> "Fit":
        """Do the work that every t shares."""
        values = {p.name: p.check(choice.get(p.name, p.default)) for p in self.parameters}
        fitted: Fit = import_module(f"gpumorph.methods.{self.name}").fit(pair, **values)
        return fitted


_ROWS = (
    Method(
        "lines",
        "Line pairs pull the picture around them (Beier and Neely).",
        (
            Number(
                "a",
                1.0,
                "Softness in pixels: near 0 the picture sticks to the lines, larger is smoother.",
                legal=(1e-6, 1e4),
                useful=(0.001, 100),
                logarithmic=True,
            ),
            Number(
                "b",
                2.0,
                "How fast a line's pull fades with distance: 0 is not at all.",
                legal=(0, 8),
                useful=(0.5, 3),
            ),
            Number(
                "p",
                0.5,
                "How much more a long line pulls than a short one: 0 is the same.",
                legal=(0, 4),
                useful=(0, 1),
            ),
            Choice(
                "interpolation",
                ("endpoints", "rigid"),
                "A turning line shrinks midway with 'endpoints', but not with 'rigid'.",
            ),
        ),
        border="free",
    ),
    Method("mesh", "Triangles between the points; the fastest warp."),
    Method("dissolve", "A cross-fade with no warp."),
)

METHODS: dict[str, Method] = {method.name: method for method in _ROWS}


def check_choice(choice: MethodChoice) -> MethodChoice:
    """The same choice with its values in their proper types, or a UsageError."""
    name = choice.get("name")
    if name is None:
        raise UsageError(f"The method has no 'name'. {suggestion('', METHODS)}")
    if not isinstance(name, str) or name not in METHODS:
        raise UsageError(f"Unknown method {name!r}. {suggestion(str(name), METHODS)}")
    parameters = {p.name: p for p in METHODS[name].parameters}
    checked: MethodChoice = {"name": name}
    for key, value in choice.items():
        if key == "name":
            continue
        if key not in parameters:
            cure = suggestion(key, parameters)
            raise UsageError(f"The method '{name}' has no parameter '{key}'. {cure}")
        checked[key] = parameters[key].check(value)
    return checked


def choice_in_force(project: Project, pair_index: int = 0) -> MethodChoice:
    """The method of one pair: its transition's, the project's, or what its features suggest."""
    stated = project.transition(pair_index).method or project.method
    if stated:
        return stated
    first = project.images[pair_index]
    if first.lines:
        return {"name": "lines"}
    return {"name": "mesh" if first.points else "dissolve"}
