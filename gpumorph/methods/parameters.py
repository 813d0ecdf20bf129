"""A method's parameters, described once for the project file, the command line and the editor."""

import math
from dataclasses import dataclass
from numbers import Real

from gpumorph.errors import UsageError, suggestion
from gpumorph.project.colors import parse_color


@dataclass(frozen=True)
class Number:
    """A numeric parameter. `legal` bounds what is accepted, and `useful` what a slider offers."""

    name: str
    default: float
    help: str
    legal: tuple[float, float]
    useful: tuple[float, float]
    whole: bool = False
    logarithmic: bool = False

    def check(self, value: object) -> float:
        """The value as a number. Text is accepted, since the command line has nothing else."""
        number = math.nan
        if isinstance(value, Real | str) and not isinstance(value, bool):
            try:
                number = float(value)
            except (ValueError, OverflowError):
                number = math.nan
        low, high = self.legal
        if not low <= number <= high or (self.whole and number != int(number)):
            kind = "a whole number" if self.whole else "a number"
            raise UsageError(
                f"'{self.name}' must be {kind} from {low:g} to {high:g}, not {value!r}."
            )
        return int(number) if self.whole else number


@dataclass(frozen=True)
class Choice:
    """A parameter that names one of a few options. The first is the default."""

    name: str
    options: tuple[str, ...]
    help: str

    @property
    def default(self) -> str:
        return self.options[0]

    def check(self, value: object) -> str:
        if not isinstance(value, str) or value not in self.options:
            cure = suggestion(str(value), self.options)
            raise UsageError(f"'{self.name}' cannot be {value!r}. {cure}")
        return value


@dataclass(frozen=True)
class ColorChoice(Choice):
    """Any opaque CSS colour. The options are those that a menu offers."""

    def check(self, value: object) -> str:
        if not isinstance(value, str):
            raise UsageError(f"'{self.name}' must be a colour's name or '#rrggbb', not {value!r}.")
        try:
            parse_color(value)
        except UsageError as error:
            raise UsageError(f"{self.name}: {error}") from error
        return value


Parameter = Number | Choice
