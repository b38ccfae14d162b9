"""Whether the rows after n of an infinite Jacobi matrix lie above a level. docs/proofs/infinite.md says why it matters.

With the diagonal Q_j and the products b_j, they do if for all j > n
    b_j >= 0,   Q_j > level,   4 b_j <= (Q_j - level)(Q_{j+1} - level).
"""

import math
from typing import Any

import numpy as np
from flint import acb, arb, fmpq
from numpy.typing import NDArray

from triterm.arithmetic.asymptotics import Beyond, NoBoundError, beyond
from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.fields import BallField
from triterm.arithmetic.formula import INDEXED, Formula, lift
from triterm.arithmetic.numbers import read_number
from triterm.arithmetic.precision import working_precision
from triterm.arithmetic.sampling import Sampling
from triterm.arithmetic.wide import parts
from triterm.tridiagonal.products import ceiling
from triterm.tridiagonal.tables import factored, real_planes

FAR = 2**64  # What is not so from this index on is of no use.
SCANNED_ROWS = 8192
_LARGEST = 2.0**300
NOT_DISCRETE = "the spectrum is not discrete and bounded below as far as this index"


class Criterion:
    """The criterion by proof, in one lane. It keeps the enclosures of the coefficients, which serve any level."""

    def __init__(self, field: BallField, diagonal: Formula, products: Formula) -> None:
        self.field, self.diagonal, self.products = field, diagonal, products
        self._enclosures: dict[int, list[Beyond]] = {}

    def holds(self, n: int, level: Any) -> bool:
        """Whether it is proved. NoBoundError if it never can be; at FAR, ValueError if it is proved to fail."""
        mantissa, exponent = arb(level).upper().man_exp()
        level = mantissa * fmpq(2) ** exponent  # Exact, so that the leading powers of j can cancel.
        try:
            if n not in self._enclosures:
                # The criterion only gets harder as b_j grows.
                wanted = (self.diagonal, 0), (self.diagonal, 1), (ceiling(self.field, self.products), 0)
                self._enclosures[n] = [beyond(self.field, formula, n + 1, offset) for formula, offset in wanted]
            here, following, b = self._enclosures[n]
            here, following = here - level, following - level
            signs = b.sign() if b.top else 1, here.sign(), (here * following - 4 * b).sign()
        except UndecidedError:
            return False
        if n == FAR and signs[0] < 0:
            raise ValueError("the spectrum need not be real: the products R_j P_{j+1} are negative at large j; give N")
        if n == FAR and min(signs) < 0:
            raise ValueError(f"{NOT_DISCRETE}: Q_j does not outgrow 2 sqrt(R_j P_{{j+1}}); give N")
        return min(signs) > 0


def scan(sampling: Sampling, diagonal: Formula, products: Formula, n: int, levels: Any) -> bool:
    """Whether the criterion holds in doubles up to a far row, the end of a sequence, or the end of their range."""
    end = int(min(max(4 * n, SCANNED_ROWS), _length(diagonal) - 1, _length(products) - 1))
    lanes, first = sampling.lanes.stop - sampling.lanes.start, n + 1
    while first < end:
        rows = range(first, min(first + min(first, 1 + 2**18 // lanes), end) + 1)
        Q, b, _ = np.broadcast_arrays(
            real_planes(sampling, diagonal, rows, False)[0] - levels,
            real_planes(sampling, products, rows, True)[0],
            np.empty((len(rows), lanes)),
        )
        with np.errstate(all="ignore"):
            if ((Q[:-1] <= 0) | (4 * b[:-1] > Q[:-1] * Q[1:])).any():
                return False
        if len(unknown := np.argwhere(~((Q < _LARGEST) & (b < _LARGEST)))):
            row, lane = unknown[0].tolist()
            with working_precision(64):  # This raises if the entry has no value, and is not merely out of range.
                field = BallField(sampling.shape, sampling.lanes.start + lane, sampling.allow_complex, trusting=True)
                field.value(diagonal + products, rows[row])
            break
        first = rows[-1]
    return True


def _length(formula: Formula) -> float:
    """How many rows the sequences in the formula provide."""
    if formula.op == "table":
        return len(formula.data.array)
    return min(map(_length, formula.args), default=math.inf) - (formula.data[0] if formula.op == "at" else 0)


def over_lanes(sampling: Sampling, diagonal: Formula, products: Formula) -> tuple[Formula, Formula]:
    """A diagonal and products without lanes. If they meet the criterion, so does each lane of the sampling."""
    others, factor = factored(products)
    # The criterion only gets harder as b_j grows, so the largest factor stands for all others of its sign.
    real, *imag = (part.hi for part in parts(sampling.sample(factor, range(1))))
    if np.isfinite(real).all() and not np.any(imag) and not real.min() < 0 < real.max():
        factor = lift(read_number(float(real.flat[abs(real).argmax()]) * (1 + 2.0**-50)))
    return _hull(sampling, diagonal), _hull(sampling, others * factor)


def _hull(sampling: Sampling, formula: Formula) -> Formula:
    if not formula.shape:
        return formula
    if formula.traits & INDEXED:
        return Formula(formula.op, tuple(_hull(sampling, arg) for arg in formula.args), formula.data, INDEXED)
    planes = [part.hi for part in parts(sampling.sample(formula, range(1)))]
    balls = [arb(hi.min()).union(arb(hi.max())) * arb(1, 2.0**-52) for hi in planes]
    return lift(acb(*balls) if len(balls) > 1 else balls[0])


class Watch:
    """The criterion for floats, in a run of lanes: by proof for them all at once or in parts, or else by a scan."""

    def __init__(self, sampling: Sampling, diagonal: Formula, products: Formula) -> None:
        self.sampling, self.formulas = sampling, (diagonal, products)
        self.lanes = sampling.lanes.stop - sampling.lanes.start
        field = BallField(sampling.shape, sampling.lanes.start, sampling.allow_complex, trusting=True)
        self._first = self._hull = Criterion(field, diagonal, products)
        if self.lanes > 1:
            with working_precision(128):
                self._hull = Criterion(field, *over_lanes(sampling, diagonal, products))
        self._proved = math.inf, -math.inf  # A cut and a level.

    def holds(self, n: int, levels: NDArray[np.float64]) -> bool:
        """levels has one for each lane, or -inf where none is known. ValueError if no larger n would do."""
        level = float(levels.max())
        if level == -math.inf or (n >= self._proved[0] and level <= self._proved[1]):
            return True
        if verdict := self._verdict(self._hull, n, level):
            self._proved = n, level
        if verdict is not None and (verdict or self.lanes == 1 or n < 2048):
            return verdict
        if self.lanes == 1 or self._verdict(self._first, n, level) is None:
            return scan(self.sampling, *self.formulas, n, levels)
        first, half, old = self.sampling.lanes.start, self.lanes // 2, self.sampling
        return all(
            Watch(Sampling(old.shape, slice(first + a, first + b), old.allow_complex), *self.formulas).holds(
                n, levels[a:b]
            )
            for a, b in ((0, half), (half, self.lanes))
        )

    def _verdict(self, criterion: Criterion, n: int, level: float) -> bool | None:
        """True if proved, False if a larger n will do, None if analysis cannot tell."""
        with working_precision(128):
            try:
                if criterion.holds(n, level):
                    return True
                return False if criterion.holds(FAR, level) else None
            except NoBoundError:
                return None
            except ValueError:
                if self.lanes == 1:
                    raise
                return None if criterion is self._hull else False  # The level may be that of another lane.
