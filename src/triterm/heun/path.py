"""Exact polygons that are homotopic to the paths which define the principal branches."""

from itertools import pairwise
from typing import Any

from flint import fmpq

from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.numbers import is_zero
from triterm.heun.operators import imag, midpoint, real, sign, simplest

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
    for x in sorted({x for x, _, _ in passed}):
        # A vertex keeps clear of the points on both sides. By the clearances, only one side can push it off the line.
        needs = [(side * v + m - abs(x - u), side) for (u, v, side), m in zip(passed, clearances, strict=True)]
        need, side = max(needs)
        vertices.append((x, side * max(0, need)))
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


def _turn(p: Any, q: Any, s: Any) -> tuple[Any, Any]:
    """The parts of (q - s) conj(p - s), which is real and not positive just if s lies on the side from p to q."""
    u, v = p - s, q - s
    return real(u) * real(v) + imag(u) * imag(v), real(u) * imag(v) - imag(u) * real(v)


def require_clear(vertices: list[Any], first: int, s: Any, name: str) -> None:
    """Raise unless every polygon through the balls misses the singular point s. first is the number of vertices[0]."""
    point = f"the singular point {name}" + (f" = {str(s)[:40]}" if name == "a" else "")
    for k, vertex in enumerate(vertices, start=first):
        if is_zero(vertex - s):
            raise ValueError(f"path[{k}] is {point}")
    for k, (p, q) in enumerate(pairwise(vertices), start=first):
        along, across = _turn(p, q, s)
        if is_zero(across) and along <= 0:
            raise ValueError(f"the side from path[{k}] to path[{k + 1}] passes through {point}")
        if not (along > 0 or across > 0 or across < 0):
            raise UndecidedError(f"the side from path[{k}] to path[{k + 1}] cannot be told to miss {point}")


def sheets(vertices: list[Any], singular: list[Any]) -> list[int]:
    """A number for each vertex of an exact polygon. Between equal vertices of equal number it can shrink to a point.

    The number stands for the reduced word of the crossings of parallel rays, one from each singular point. They go
    upwards, and lean to the left by less than any amount that matters, so that left and right is the order of (x, y).
    """
    ordered = sorted(((real(s), imag(s)), k) for k, s in enumerate(singular))
    words: dict[tuple[int, int, int], int] = {}
    last: list[tuple[int, int, int]] = [(0, -1, 0)]  # By word: the word before its last letter, and that letter.
    numbers, word = [0], 0
    for p, q in pairwise(vertices):
        start, end = (real(p), imag(p)), (real(q), imag(q))
        way = 1 if start < end else -1
        for place, k in ordered[::way]:
            if (start < place) != (end < place) and way * _turn(p, q, singular[k])[1] < 0:
                if last[word][1:] == (k, -way):
                    word = last[word][0]
                    continue
                if (word, k, way) not in words:
                    words[word, k, way] = len(last)
                    last.append((word, k, way))
                word = words[word, k, way]
        numbers.append(word)
    return numbers
