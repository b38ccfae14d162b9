"""The matrix between the local solutions at two singular points, from Wronskians at a point that no cut separates."""

from typing import Any

from flint import acb, ctx, fmpq

from triterm.arithmetic.errors import TooCostlyError, UndecidedError
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.formula import Formula
from triterm.arithmetic.gaussian import Gaussian
from triterm.arithmetic.modes import Task
from triterm.arithmetic.numbers import binary_exponent, is_zero, power_of_two, to_ball
from triterm.heun.frames import Point, frame
from triterm.heun.frobenius import LocalSolution
from triterm.heun.operators import Operator, imag, midpoint, real, sign
from triterm.heun.taylor import Pair
from triterm.heun.values import numbers_of, solver_for

_STRADDLES = "a cannot be placed on one side of the real axis, where the connection changes branch"


def meeting_point(a: Any) -> Any:
    """An exact point inside the triangle (0, 1, a) for all of a; in the upper half-plane if a is real."""
    side = sign(imag(a), _STRADDLES)
    if side == 0:
        return Gaussian(fmpq(1, 2), fmpq(1, 2))
    centre = midpoint(a)
    # On the median of the shortest side, and so near that side that no corner is nearer than a quarter of its length.
    corners = (fmpq(0), fmpq(1), centre), (fmpq(1), centre, fmpq(0)), (centre, fmpq(0), fmpq(1))
    p, q, r = min(corners, key=lambda each: abs(to_ball(each[0] - each[1])).mid())
    foot = (p + q) / 2
    z = foot + (r - foot) * fmpq(2) ** (binary_exponent(to_ball((p - q) / (r - foot))) - 4)
    for p, q in ((0, 1), (1, a), (a, 0)):
        if sign(real(q - p) * imag(z - p) - imag(q - p) * real(z - p), _STRADDLES) != side:
            raise UndecidedError(_STRADDLES)
    return z


def _wronskian(one: Pair, other: Pair) -> Any:
    return one[0] * other[1] - one[1] * other[0]


class Connection(Task):
    """M, by rows, in (first, second) at the source = M (first, second) at the target."""

    what = "the connection matrix"

    def __init__(self, kind: str, parameters: tuple[Formula, ...], source: Point, target: Point) -> None:
        super().__init__(parameters, (2, 2))
        self.kind, self.parameters, self.source, self.target = kind, parameters, source, target
        self.frames = [frame(kind, parameters, at, second) for at in (source, target) for second in (False, True)]

    @property
    def complex_result(self) -> bool:
        return True

    def objects(self, field: ExactField) -> list[Any]:
        return list(map(field.element, (1, 0, 0, 1))) if self.source == self.target else super().objects(field)

    def balls(self, field: BallField, wanted: list[int], bits: int, previous: list[Any] | None) -> list[Any]:
        if self.source == self.target:
            return super().balls(field, wanted, bits, previous)
        if field.trusting and previous and all(ball.abs_upper() < power_of_two(-1100) for ball in previous):
            return previous  # As doubles they are zero.
        try:
            return self._entries(field, wanted)
        except TooCostlyError:
            if previous is None:
                raise
            raise UndecidedError(f"the limit on work was reached at {ctx.prec} bits") from None

    def _entries(self, field: BallField, wanted: list[int]) -> list[Any]:
        parameters = numbers_of(field, self.parameters)
        z = meeting_point(parameters[0] if self.kind == "g" else 1)
        solver = solver_for(self, field, Operator.of(self.kind, parameters))
        solutions = [LocalSolution(each, self.parameters[0], field) for each in self.frames]
        pairs = {k: solutions[k].pair(solver, z) for k in {2, 3, *(position // 2 for position in wanted)}}
        determinant = _wronskian(pairs[2], pairs[3])
        entries = []
        for row, column in (divmod(position, 2) for position in wanted):
            entry = _wronskian(pairs[row], pairs[3 - column]) / determinant * (-1) ** column
            if entry.contains(0):
                one, other = solutions[row].direction(z), solutions[3 - column].direction(z)
                if one is not None and other is not None and is_zero(_wronskian(one, other)):
                    entry = acb(0)
            entries.append(acb(entry))
        return entries

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        """None is left: balls gives an exact zero where two elementary solutions are proportional."""
        return {}
