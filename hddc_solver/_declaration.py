"""A parameter, declared once with its unit, range and meaning."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import ParameterError


@dataclass(frozen=True)
class Parameter:
    """One setting. Its type is that of its default; a tuple stands for a list.

    Attributes:
        name: as a keyword and as a ROS parameter.
        default: the value if none is given.
        meaning: a description for users.
        unit: of a number, or empty.
        minimum: the lowest number that is allowed.
        maximum: the highest number that is allowed.
        choices: the words that are allowed. A list must hold each of them once.
        live: whether it may change while the base is being driven.
        usual_maximum: a larger value is allowed, but is likely to be in another unit.
    """

    name: str
    default: bool | int | float | str | tuple[float, ...] | tuple[str, ...]
    meaning: str
    unit: str = ""
    minimum: float = -math.inf
    maximum: float = math.inf
    choices: tuple[str, ...] = ()
    live: bool = True
    usual_maximum: float = math.inf

    def coerce(self, value: Any) -> Any:
        """Return ``value`` in this parameter's type, or raise :class:`ParameterError`.

        Whole numbers and numbers that arrive as text count as real numbers.
        """
        if isinstance(self.default, bool):
            return self._flag(value)
        if isinstance(self.default, str):
            return self._word(value)
        if isinstance(self.default, tuple):
            convert = self._word if isinstance(self.default[0], str) else self._number
            if isinstance(value, str):
                value = value.strip("[] ").split(",")
            return self._each(convert, value)
        number = self._number(value)
        if isinstance(self.default, float):
            return number
        if not number.is_integer():
            raise self._refusal(value, "a whole number")
        return int(number)

    @property
    def allowed(self) -> str:
        """The choices or the range in words; empty if any value is allowed."""
        if self.choices and isinstance(self.default, tuple):
            return f"{', '.join(self.choices)} in any order, once each"
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if math.isfinite(self.maximum):
            return f"{self.minimum:g} to {self.maximum:g}"
        return f"at least {self.minimum:g}" if math.isfinite(self.minimum) else ""

    def doubt(self, value: Any) -> str:
        """A warning about a valid ``value`` that seems to be in another unit, or nothing."""
        if not (isinstance(value, float) and value > self.usual_maximum):
            return ""
        return f"{self.name} is {value:g}, which is taken as {value:g} {self.unit}. Check the unit."

    def _each(self, convert: Any, value: Any) -> Any:
        items = value.tolist() if isinstance(value, np.ndarray) else value
        if isinstance(items, str | bytes) or not hasattr(items, "__iter__"):
            return convert(items)
        return tuple(self._each(convert, item) for item in items)

    def _flag(self, value: Any) -> bool:
        text = str(value).lower()
        if text not in ("true", "false"):
            raise self._refusal(value, "true or false")
        return text == "true"

    def _word(self, value: Any) -> str:
        if not isinstance(value, str):
            raise self._refusal(value, self.allowed or "text")
        if self.choices and value.strip() not in self.choices:
            raise self._refusal(value, self.allowed)
        return value.strip()

    def _number(self, value: Any) -> float:
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            raise self._refusal(value, "a finite number")
        if not self.minimum <= number <= self.maximum:
            raise self._refusal(value, f"{self.allowed} {self.unit}".strip())
        return number

    def _refusal(self, value: Any, wanted: str) -> ParameterError:
        return ParameterError(f"{self.name} is {value!r}, but must be {wanted}")


def coerced(
    declarations: Mapping[str, Parameter], values: Mapping[str, Any], owner: str
) -> dict[str, Any]:
    """The values in their declared types. ``None`` is refused, but for a list, which it resets."""
    for name in values:
        if name not in declarations:
            close = difflib.get_close_matches(name, declarations, n=1)
            advice = f"Did you mean {close[0]}?" if close else f"Known: {', '.join(declarations)}."
            raise ParameterError(f"{name} is no parameter of {owner}. {advice}")
    return {
        name: declarations[name].default
        if value is None and isinstance(declarations[name].default, tuple)
        else declarations[name].coerce(value)
        for name, value in values.items()
    }
