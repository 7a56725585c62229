"""Checks of single values, shared by the constructors and the file readers."""

import difflib
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import PlatformError

KeyPath = tuple[str | int, ...]
UNREADABLE = "\N{REPLACEMENT CHARACTER}"
_JOINERS = {0x200C: None, 0x200D: None}  # invisible, but part of some scripts' spelling
_FLAGS = dict.fromkeys(("true", "yes", "on", "1", "1.0"), True)
_FLAGS |= dict.fromkeys(("false", "no", "off", "0", "0.0"), False)


class FieldError(PlatformError):
    """A refused value, with the keys that lead to it so that a reader can name its line."""

    def __init__(self, path: KeyPath, problem: str) -> None:
        super().__init__(path, problem)
        self.path = path
        self.problem = problem

    def __str__(self) -> str:
        return f"{dotted(self.path)} {self.problem}"


@dataclass(frozen=True)
class Quantity:
    """The believable range of a number, and the factors that mend a wrong unit.

    Of several factors, the one that brings the number nearest to ``typical`` is suggested.
    """

    low: float
    high: float
    unit: str = ""
    mistakes: tuple[float, ...] = ()
    whole: bool = False
    typical: float = 1.0

    def check(self, path: KeyPath, value: Any) -> float:
        """Return ``value`` as a number in range. Text that spells one serves."""
        number = _number(value)
        if not math.isfinite(number):
            raise FieldError(path, f"is {shown(value)}, but {self._spelling_advice(value)}")
        if not self.low <= number <= self.high:
            raise FieldError(path, f"is {number:g}, but {self._range_advice(number)}")
        if self.whole and not number.is_integer():
            raise FieldError(path, f"is {number}, but must be a whole number.")
        return int(number) if self.whole else number

    def _spelling_advice(self, value: Any) -> str:
        if isinstance(value, str) and re.fullmatch(r"[-+−]?\d*,\d+", value):
            return f"decimals take a point. Did you mean {value.replace(',', '.')[:40]}?"
        return "must be a finite number" + (f" of {self.unit}, with no unit." if self.unit else ".")

    def _range_advice(self, number: float) -> str:
        advice = f"must be from {self.low:g} to {self.high:g} {self.unit}".rstrip() + "."
        mended = [number * f for f in self.mistakes if self.low <= number * f <= self.high]
        if not mended:
            return advice
        meant = min(mended, key=lambda value: abs(math.log(abs(value) / self.typical)))
        return f"{advice} Did you mean {meant:.5g}?"


def check_text(path: KeyPath, value: Any) -> str:
    """Return a name: any printable text on one line."""
    if not isinstance(value, str) or not value.strip():
        raise FieldError(path, f"is {shown(value)}, but must be a name.")
    if UNREADABLE in value:
        raise FieldError(path, f"is {shown(value)}, which is garbled. Save the file as UTF-8.")
    if not value.strip().translate(_JOINERS).isprintable():
        raise FieldError(path, f"is {shown(value)}, but must be printable text on one line.")
    return str(value).strip()


def check_flag(path: KeyPath, value: Any) -> bool:
    """Return true or false, spelt in any of the usual ways."""
    word = str(value).strip().lower()
    if word not in _FLAGS:
        raise FieldError(path, f"is {shown(value)}, but must be true or false.")
    return _FLAGS[word]


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to ``word``, or else all of them."""
    by_lower = {choice.lower(): choice for choice in choices}
    if nearest := difflib.get_close_matches(word[:80].lower(), by_lower, n=1):
        return f"Did you mean {by_lower[nearest[0]]}?"
    return f"Choose from {', '.join(by_lower.values())}."


def shown(value: Any) -> str:
    """``value`` for a message: short, and with control characters escaped."""
    if value is None:
        return "empty"
    text = "huge" if isinstance(value, int) and value.bit_length() > 128 else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def dotted(path: KeyPath) -> str:
    """``("drives", 2, "x")`` as ``drives[2].x``."""
    return "".join(map(_step, path)).removeprefix(".") or "the file"


def _step(key: str | int) -> str:
    if isinstance(key, int):
        return f"[{key}]"
    return f".{key}" if 0 < len(key) <= 60 and key.isprintable() else f".{shown(key)}"


def _number(value: Any) -> float:
    """``value`` as a float; NaN when it is no number."""
    try:
        if isinstance(value, str):
            text = value.replace("\N{MINUS SIGN}", "-")
            return float(int(text, 16) if text.startswith("0x") else text)
        return math.nan if isinstance(value, bool | bytes | complex) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
