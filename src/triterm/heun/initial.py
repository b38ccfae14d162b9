"""Initial-value problems along a polygon, in balls and in exact arithmetic."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import NDArray

from triterm.arithmetic.errors import NotRationalError, UndecidedError
from triterm.arithmetic.fields import BallField, ExactField, NumericField
from triterm.arithmetic.formula import Formula
from triterm.arithmetic.modes import Task
from triterm.arithmetic.numbers import Ball, is_zero, to_ball
from triterm.arithmetic.precision import working_precision
from triterm.heun import closed, path, taylor
from triterm.heun.continuation import Solver
from triterm.heun.kinds import Polynomial
from triterm.heun.operators import Operator, midpoint, simplest, value_at
from triterm.heun.taylor import Matrix, Pair
from triterm.heun.values import TOLERANCE, numbers_of, scale_of, solver_for

_NAMES = ("0", "1", "a")  # Of the roots.


class InitialValues(Task):
    """y at each of so many vertices, then y' at each. The path is a formula of the index, and the same in all lanes."""

    what = "the solution"

    def __init__(
        self, kind: str, parameters: tuple[Formula, ...], path: Formula, vertices: int, y0: Formula, dy0: Formula
    ) -> None:
        super().__init__((*parameters, path, y0, dy0), (2, vertices))
        self.kind, self.parameters, self.path, self.vertices, self.y0, self.dy0 = (
            kind,
            parameters,
            path,
            vertices,
            y0,
            dy0,
        )
        self.size = min(vertices, 16)
        self._scales: dict[tuple[int, int], arb] = {}  # For the last lane: lower bounds of the scales of the promise.
        self._refuse_singular_points()

    def _refuse_singular_points(self) -> None:
        """Raise if the path is proved to meet one in any lane. Doubles pick out the sides that need the exact test."""
        a = self.parameters[0]
        try:
            with working_precision(128):
                field = BallField((), 0, True)
                vertices = _rounded(self.path, lambda: field.raw(self.path, range(self.vertices)))
                lanes = range(math.prod(a.shape) if self.kind == "g" else 0)
                exact = lambda lane: numbers_of(BallField(a.shape, lane, True), (a,))[0]  # noqa: E731
                points = np.append([0, 1], _rounded(a, lambda: list(map(exact, lanes))) if lanes else [])
                for k, side in _near(vertices, points):
                    ends = [simplest(end) for end in field.raw(self.path, range(side, min(side + 2, self.vertices)))]
                    try:
                        path.require_clear(ends, side, exact(k - 2) if k > 1 else k, _NAMES[min(k, 2)])
                    except UndecidedError:
                        continue
        except (NotRationalError, UndecidedError):
            return  # The arithmetic that was asked for will say what it lacks.

    def _problem(self, field: ExactField) -> tuple[Operator, list[Any], Pair]:
        *parameters, y0, dy0 = numbers_of(field, (*self.parameters, self.y0, self.dy0))
        operator = Operator.of(self.kind, parameters)
        vertices = [simplest(vertex) for vertex in field.raw(self.path, range(self.vertices))]
        if not operator.exact or any(isinstance(vertex, Ball) for vertex in vertices):
            for root, name in zip(operator.roots, _NAMES, strict=False):
                path.require_clear(vertices, 0, root, name)
        return operator, vertices, (y0, dy0)

    def objects(self, field: ExactField) -> list[Any]:
        operator, vertices, start = self._problem(NumericField(field.shape, field.lane, True))
        polynomial = _polynomial(operator, vertices[0], start)
        if polynomial is not None:
            values = [value_at(polynomial, z - vertices[0], slope) for slope in (False, True) for z in vertices]
        elif not any(_first_visits(operator, vertices)):
            values = [value for value in start for _ in vertices]
        else:
            return super().objects(field)
        return [field.element(field.number(value)) for value in values]

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        operator, vertices, start = self._problem(field)
        places = [divmod(position, self.vertices) for position in wanted]
        polynomial = _polynomial(operator, vertices[0], start)
        self._scales = {}
        if polynomial is not None:
            return [to_ball(value_at(polynomial, vertices[k] - vertices[0], bool(slope))) for slope, k in places]
        vertices = vertices[: 1 + max(k for _, k in places)]
        solver = solver_for(self, field, operator.reduced())
        centres = [midpoint(vertex) for vertex in vertices]
        visits = _first_visits(operator, centres)
        start = to_ball(start[0]), to_ball(start[1])
        at_centres = _carried(solver, centres, visits, taylor.applied(_inverse(_spread(solver, vertices[0])), start))
        pairs = {k: taylor.applied(_spread(solver, vertices[k]), at_centres[k]) if k else start for _, k in places}
        for position, (slope, k) in zip(wanted, places, strict=True):
            self._scales[field.lane, position] = scale_of(pairs[k], vertices[k], operator.roots, bool(slope))
        return [pairs[k][slope] for slope, k in places]

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        """None is left: balls gives the zeros of polynomials, and those that a loop brings back, as exact zeros."""
        return {}

    def tolerated(self, field: BallField, position: int, ball: Any) -> bool:
        return bool(ball.rad() <= TOLERANCE * self._scales.get((field.lane, position), arb(0)))


def _rounded(formula: Formula, numbers: Any) -> NDArray[Any]:
    leaf = formula.args[0] if formula.op == "named" else formula
    if leaf.op in ("lanes", "table") and leaf.data.array.dtype != object:
        return np.ravel(leaf.data.array).astype(complex)
    return np.array([complex(to_ball(number)) for number in numbers()], complex)


def _near(vertices: NDArray[Any], points: NDArray[Any]) -> Iterator[tuple[int, int]]:
    """(point, side) for at least all that meet: on a side, |p - s| + |q - s| = |p - q|. One vertex counts as a side."""
    p, q = (vertices[:-1], vertices[1:]) if len(vertices) > 1 else (vertices, vertices)
    step = max(1, 2**16 // len(p))
    for first in range(0, len(points), step):
        s = points[first : first + step, None]
        with np.errstate(all="ignore"):
            clear = abs(p - s) + abs(q - s) - abs(p - q) > 1e-14 * (abs(p) + abs(q) + abs(s)) + 1e-300
        for k, side in np.argwhere(~clear).tolist():
            yield first + k, side


def _polynomial(operator: Operator, z: Any, start: Pair) -> Polynomial | None:
    """The solution in powers of the distance from z, if it is proved to be a polynomial."""
    if is_zero(start[1]) and (is_zero(start[0]) or all(map(is_zero, operator.p0))):
        return [start[0]]
    if not operator.exact or any(isinstance(number, Ball) for number in (z, *start)):
        return None
    return closed.polynomial_solution(operator.local(z), list(start))


def _first_visits(operator: Operator, vertices: list[Any]) -> list[int]:
    """For each exact vertex, the first one at which every solution is proved to have the same values."""
    if len(set(vertices)) == len(vertices):
        return list(range(len(vertices)))
    reduced = operator.reduced()
    branching = [
        midpoint(s)
        for s in reduced.roots
        if not (reduced.exact and reduced.order(s) == 1 and closed.is_apparent(reduced.local(s, singular=True)))
    ]
    seen: dict[tuple[Any, int], int] = {}
    return [
        seen.setdefault(key, k) for k, key in enumerate(zip(vertices, path.sheets(vertices, branching), strict=True))
    ]


def _carried(solver: Solver, vertices: list[Any], visits: list[int], start: Pair) -> list[Pair]:
    """(y, y') at each vertex. Balls widen at each product, so vertex k is reached by blocks of 2^j sides."""
    pairs = [start]
    blocks: list[tuple[int, int, Matrix]] = []  # The first vertex, the number of sides, and their map.
    for k in range(1, len(vertices)):
        if visits[k] < k:
            pairs.append(pairs[visits[k]])
            blocks = []
            continue
        first, count, matrix = k - 1, 1, solver.transition(vertices[k - 1 : k + 1])
        while blocks and blocks[-1][1] == count:
            first, _, before = blocks.pop()
            count, matrix = 2 * count, taylor.product([before, matrix])
        blocks.append((first, count, matrix))
        pairs.append(taylor.applied(matrix, pairs[first]))
    return pairs


def _spread(solver: Solver, z: Any) -> Matrix:
    """The map of (y, y') from the midpoint of z to any of its points."""
    if not isinstance(z, Ball) or z.is_exact():
        return taylor.product([])
    offset, rows = z - z.mid(), solver.operator.in_balls().local(z.mid())
    radius = offset.abs_upper()
    if not radius <= solver.reach(z.mid(), rows):
        raise UndecidedError("a vertex of the path is too wide a ball")
    return taylor.step_matrix(rows, radius, offset / radius)


def _inverse(matrix: Matrix) -> Matrix:
    (a, c), (b, d) = matrix
    determinant = a * d - b * c
    return (d / determinant, -c / determinant), (-b / determinant, a / determinant)
