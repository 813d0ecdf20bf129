"""The method, its parameters, the border, the timing and the compositing.

Wrap a slider's drag in `session.begin` and `session.commit` to make it one step.
"""

from typing import Any, Literal

from msgspec.structs import replace

from gpumorph.editor.model.session import Session
from gpumorph.methods import METHODS, Method, check_choice, choice_in_force
from gpumorph.project.document import (
    Border,
    Curve,
    Image,
    MethodChoice,
    Project,
    Timing,
    Transition,
)
from gpumorph.project.validation import validate


class Settings:
    """What is in force for the current pair. A change goes to its transition if that overrides
    the setting, and else to the project. An impossible one gives a message and changes nothing.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._remembered: dict[str, MethodChoice] = {}

    @property
    def choice(self) -> MethodChoice:
        return choice_in_force(_with_two_images(self._session.project), self._session.pair_index)

    @property
    def method(self) -> Method:
        return METHODS[self.choice["name"]]

    @property
    def automatic(self) -> bool:
        """Whether the features choose the method."""
        return not (self._transition.method or self._session.project.method)

    @property
    def values(self) -> dict[str, Any]:
        """Every parameter of the method, defaults included."""
        choice = self.choice
        return {p.name: p.check(choice.get(p.name, p.default)) for p in self.method.parameters}

    @property
    def border(self) -> Border:
        return self._transition.border or self._session.project.border or self.method.border

    @property
    def timing(self) -> Timing:
        return self._transition.timing or self._session.project.timing

    def set_method(self, name: str | None) -> None:
        """Switch, to the parameters that the method last had. None lets the features choose."""
        self._remembered[self.choice["name"]] = self.choice
        with self._session.reporting():
            choice = check_choice(self._remembered.get(name, {"name": name})) if name else None
            self._set("method", choice, "Change method")

    def set_parameter(self, name: str, value: object) -> None:
        with self._session.reporting():
            self._set("method", check_choice({**self.choice, name: value}), f"Change {name}")

    def reset_parameters(self) -> None:
        if not self.automatic:
            self._set("method", {"name": self.method.name}, "Reset parameters")

    def set_border(self, border: str | None) -> None:
        """None restores the default."""
        self._set("border", border, "Change border")

    def set_curve(self, which: Literal["shape", "color"], curve: Curve | str) -> None:
        self._set("timing", replace(self.timing, **{which: curve}), "Change timing")

    def set_compositing(self, **changes: object) -> None:
        """Change `edges`, `filter`, `linear_light` or `supersample`."""
        project = self._session.project
        compositing = replace(project.compositing, **changes)
        self._apply(replace(project, compositing=compositing), "Change compositing")

    @property
    def _transition(self) -> Transition:
        return self._session.project.transition(self._session.pair_index)

    def _set(self, field: str, value: object, label: str) -> None:
        project = self._session.project
        if getattr(self._transition, field) is None:
            self._apply(replace(project, **{field: value}), label)
            return
        transitions = list(project.transitions)
        transitions[self._session.pair_index] = replace(self._transition, **{field: value})
        self._apply(replace(project, transitions=tuple(transitions)), label)

    def _apply(self, project: Project, label: str) -> None:
        with self._session.reporting():
            validate(_with_two_images(project))
            self._session.update(project, label)


def _with_two_images(project: Project) -> Project:
    """Stand in for missing images, so that settings can be read and checked from the start."""
    if len(project.images) >= 2:
        return project
    return replace(project, images=(project.images or (Image("untitled"),)) * 2)
