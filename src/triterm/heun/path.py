"""Exact polygons that are homotopic to the paths which define the principal branches."""

from typing import Any

from flint import fmpq

from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.numbers import is_zero
from triterm.heun.local import imag, midpoint, real, sign, simplest

_STRADDLES = "z cannot be placed on one side of a branch cut"


def side_of(z: Any, s: Any, below: bool) -> int:
    """1 if the line from 0 to z passes s at a larger argument, -1 if at a smaller; 0 may stand for not getting there.

    The answer holds for all numbers in the balls z and s.
    """
    if real(z / s) < 1:
        across = imag(midpoint(z) / midpoint(s))
        return sign(across)
    side = sign(imag(z) * real(s) - real(z) * imag(s), _STRADDLES)
    if side == 0 and is_zero(imag(s)):
        return sign(real(s), _STRADDLES) * (-1 if below else 1)
    if side == 0:
        sign(imag(s), _STRADDLES)  # The rule for a real cut must hold for all of the ball, or for none of it.
    return side or 1


def along_ray(z: Any, singular: list[Any], below: bool) -> list[Any]:
    """A polygon from 0 to the midpoint of z that passes each singular point, none of them 0, as the straight line does.

    In the coordinates x + iy = point/z it is a graph over 0 <= x <= 1, with a vertex at the x of each singular point.
    """
    end, sides = midpoint(z), [side_of(z, s, below) for s in singular]
    points = [(real(w), imag(w), side) for s, side in zip(singular, sides, strict=True) for w in [midpoint(s) / end]]
    passed = sorted((x, y, side) for x, y, side in points if 0 < x < 1)
    clearances = [
        min([x / 2, 1 - x] + [max(abs(x - u), abs(y - v)) / 2 for u, v, other in passed if other != side])
        for x, y, side in passed
    ]
    vertices = []
    for x, _, side in passed:
        needs = [
            side * v + m - abs(x - u) for (u, v, other), m in zip(passed, clearances, strict=True) if other == side
        ]
        vertices.append((x, side * max(0, *needs)))
    # The class of such a graph is fixed by the side on which it passes each point, so this check is the proof.
    if not all(side * (height - y) > 0 for x, y, side in passed for u, height in vertices if u == x):
        raise UndecidedError(_STRADDLES)
    if all(height == 0 for _, height in vertices):
        vertices = []
    return [fmpq(0), *(simplest(Gaussian(x, height) * end) for x, height in vertices), end]


def round_origin(z: Any, below: bool) -> list[Any]:
    """A polygon from 1 to the midpoint of z that does not cross the negative axis: round 0, then along the radius."""
    end = midpoint(z)
    turn = end / max(abs(real(end)), abs(imag(end)))
    if real(z) > 0:
        return [fmpq(1), turn, end]
    side = sign(imag(z), _STRADDLES) or (-1 if below else 1)
    return [fmpq(1), *([Gaussian(0, side)] if real(end) < 0 else []), turn, end]
