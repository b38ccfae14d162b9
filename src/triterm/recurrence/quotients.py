"""Results that are quotients of terms: the closed form, continued fractions and Risken's ratios."""

from typing import Any

import numpy as np

from triterm.arithmetic.errors import PoleError, SingularRecurrenceError
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.formula import ONE, ZERO, Formula
from triterm.arithmetic.modes import Estimate, Mode, Task, magnitude
from triterm.arithmetic.numbers import is_zero
from triterm.arithmetic.precision import POLE
from triterm.arithmetic.sampling import Sampling
from triterm.recurrence.terms import Run, in_doubles, in_field


class Quotient(Task):
    """(the last term of top) / (the last term of bottom)."""

    def __init__(self, top: Run, bottom: Run, shape: tuple[int, ...], what: str) -> None:
        super().__init__(top.formulas + bottom.formulas, (), shape)
        self.top, self.bottom, self.what, self.size = top, bottom, what, max(bottom.steps, 1)

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        top, bottom = (_strictly(run, self, mode) for run in (self.top, self.bottom))
        return divided(top, bottom)

    def objects(self, field: ExactField) -> list[Any]:
        return [_quotient(field, in_field(self.top, field)[0], in_field(self.bottom, field)[0], self.what)]


class ClosedForm(Quotient):
    """The last term of phi, over the product of R_j for j in rows."""

    def __init__(self, phi: Run, R: Formula, rows: range, shape: tuple[int, ...], what: str) -> None:
        super().__init__(phi, Run(ONE, R.at(rows.start), ZERO, len(rows), only_last=True), shape, what)
        self.R, self.rows = R, rows

    def objects(self, field: ExactField) -> list[Any]:
        for j, divisor in zip(self.rows, field.values(self.R, self.rows), strict=True):
            if is_zero(divisor):
                raise SingularRecurrenceError(j)
        return super().objects(field)


class Ratios(Task):
    """S_j = P_{j+1} phi_{N-j-1}^N / phi_{N-j}^N at x = -lam, for j < N."""

    what = "a ratio"

    def __init__(self, phi: Run, P: Formula, shape: tuple[int, ...]) -> None:
        super().__init__((*phi.formulas, P), (phi.steps,), shape)
        self.phi, self.P, self.size = phi, P.at(1), max(phi.steps, 1)

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        phi = _strictly(self.phi, self, mode)
        ratios = divided(_columns(phi, slice(-2, None, -1)), _columns(phi, slice(None, 0, -1)))
        factor = Sampling(self.shape, slice(0, self.lanes), self.is_complex).doubles(self.P, self.count)
        assert ratios.error is not None and ratios.exponent is not None
        with np.errstate(all="ignore"):
            shift = np.frexp(magnitude(factor))[1].clip(-1000, 1000)
            factor = factor * np.ldexp(1.0, -shift)
            value = ratios.value * factor
            error = ratios.error * abs(factor) + 2.0**-51 * abs(value)
        return Estimate(value, error, ratios.doubtful | ~np.isfinite(value).all(axis=1), ratios.exponent + shift)

    def objects(self, field: ExactField) -> list[Any]:
        phi = in_field(self.phi, field)[::-1]
        factors = field.values(self.P, range(self.count))
        return [_quotient(field, P * phi[j + 1], phi[j], f"S_{j}") for j, P in enumerate(factors)]


def _strictly(run: Run, task: Task, mode: Mode) -> Estimate:
    return in_doubles(run, task, mode.workers, with_error=True, scaled=True, strict=True)


def _columns(estimate: Estimate, columns: slice) -> Estimate:
    assert estimate.error is not None and estimate.exponent is not None
    return Estimate(
        estimate.value[:, columns], estimate.error[:, columns], estimate.doubtful, estimate.exponent[:, columns]
    )


def divided(top: Estimate, bottom: Estimate) -> Estimate:
    assert (
        top.error is not None and bottom.error is not None and top.exponent is not None and bottom.exponent is not None
    )
    with np.errstate(all="ignore"):
        value = top.value / bottom.value
        error = (top.error + abs(value) * bottom.error) / abs(bottom.value) + 2.0**-52 * abs(value)
        unsafe = ~(abs(value) < 2.0**960) | ((abs(value) < 2.0**-960) & (top.value != 0))
    return Estimate(value, error, top.doubtful | bottom.doubtful | unsafe.any(axis=1), top.exponent - bottom.exponent)


def _quotient(field: ExactField, top: Any, bottom: Any, what: str) -> Any:
    if not is_zero(bottom):
        return top / bottom if isinstance(field, BallField) else field.simplify(field.divide(top, bottom))
    if field.trusting:  # A call in floats: one pole does not spoil the other values.
        return POLE
    raise PoleError(f"{what} has a pole here: its denominator is exactly zero")
