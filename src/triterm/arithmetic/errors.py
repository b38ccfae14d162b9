"""The exceptions and warnings of the library."""

import sys
import warnings
from types import FrameType
from typing import Any


class AccuracyWarning(UserWarning):
    """A result is less accurate than promised. Its error estimate or radius says by how much."""


class SingularRecurrenceError(ValueError):
    """A needed R_j is zero. ``index`` is that j."""

    def __init__(self, index: int) -> None:
        super().__init__(f"R is zero at index {index}, so the recurrence does not determine C_{index + 1}")
        self.index = index

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.index,)


class ConvergenceError(ArithmeticError):
    """An iteration or an infinite process did not converge within its stated limit."""


class PrecisionError(ArithmeticError):
    """No proof to the digits asked for is to be had. ``enclosure`` is the best ball found, or None."""

    def __init__(self, message: str, enclosure: Any = None) -> None:
        super().__init__(message)
        self.enclosure = enclosure


class NoValueError(ValueError):
    """There is no number to give. Floats hold ``stand_in`` in its place, NaN or an infinity, with a warning."""

    def __init__(self, message: str, stand_in: float = float("nan")) -> None:
        super().__init__(message)
        self.stand_in = stand_in


class TooCostlyError(PrecisionError):
    """One value would need more than the stated amount of work. Floats hold NaN in its place, with a warning."""


class NotRealError(NoValueError):
    """Real input has a value that is not real."""


class NotRationalError(ValueError):
    """A value lies outside the field of the inputs, so that exact arithmetic cannot give it."""


class PoleError(ValueError, ZeroDivisionError):
    """The value asked for is infinite."""


class UndecidedError(Exception):
    """A sign or a count could not be told at this precision. The precision loop catches it, and tries a higher one."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the first line outside the library."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "triterm":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def shown(value: object) -> str:
    """The value as an error message quotes it: short, whatever its size."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print a very long integer.
        return f"a huge {type(value).__name__}"
    return text if len(text) <= 60 else text[:57] + "..."
