"""The rates of a chain, checked: in doubles for the kernels, and as objects."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.errors import NotRealError, UndecidedError
from triterm.arithmetic.fields import ExactField, SymbolicField
from triterm.arithmetic.formula import Formula
from triterm.arithmetic.limits import require_memory
from triterm.arithmetic.modes import Estimate, Mode, Task
from triterm.arithmetic.numbers import is_complex, is_zero
from triterm.arithmetic.sampling import ComplexFound, Sampling


def _negative(name: str, n: int, value: Any) -> ValueError:
    return ValueError(f"{name} at state {n} is {str(value)[:40]}, but a rate must be real and not negative")


@dataclass(frozen=True)
class Rates:
    """up and down on the states 0..N, with up at N and down at 0 equal to 0."""

    up: Formula
    down: Formula
    N: int
    shape: tuple[int, ...]

    @property
    def formulas(self) -> tuple[Formula, Formula]:
        return self.up, self.down

    def _edges(self) -> Iterator[tuple[int, str, Formula]]:
        yield 0, "up", self.up
        yield 1, "down", self.down.at(1)

    def doubles(self, sampling: Sampling) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
        """(up_0, down_1, up_1, ..., down_N) of one lane as (hi, lo), or None if doubles cannot hold them."""
        require_memory(80 * self.N, f"a chain of {self.N + 1:,} states")
        hi, lo = np.empty(2 * self.N), np.empty(2 * self.N)
        for offset, name, formula in self._edges():
            try:
                for rows, sample in sampling.tiles(formula, self.N):
                    hi[offset::2][rows], lo[offset::2][rows] = sample.hi[:, 0], sample.lo[:, 0]
            except ComplexFound:
                raise ValueError(f"{name} is complex, but a rate must be real and not negative") from None
        if hi.min(initial=0) >= 0:
            return hi, lo
        for k in np.flatnonzero(hi < 0)[:1].tolist():
            raise _negative(("up", "down")[k % 2], (k + 1) // 2, hi[k])
        return None

    def objects(self, field: ExactField) -> list[Any]:
        """(up_0, down_1, up_1, ..., down_N) in the field, each exactly zero or proved positive."""
        require_memory(400 * self.N, f"a chain of {self.N + 1:,} states")
        rates: list[Any] = [None] * (2 * self.N)
        for offset, name, formula in self._edges():
            try:
                rates[offset::2] = column = field.values(formula, range(self.N))
            except NotRealError as problem:
                raise ValueError(f"{str(problem).partition(';')[0]}, but a rate must be real") from None
            for n, rate in enumerate(column, offset):
                if isinstance(field, SymbolicField):
                    if rate.is_negative or rate.is_real is False:
                        raise _negative(name, n, rate)
                elif is_complex(rate) or rate < 0:
                    raise _negative(name, n, rate)
                elif not (rate > 0 or is_zero(rate)):
                    raise UndecidedError(f"{name} at state {n} could not be told from zero")
        return rates


class RateTable(Task):
    """up and down side by side."""

    what = "a rate"

    def __init__(self, rates: Rates) -> None:
        super().__init__(rates.formulas, (2, rates.N + 1), rates.shape)
        self.rates = rates

    def floats(self, mode: Mode, scaled: bool) -> Estimate:
        estimate = self.blank()
        for lane in range(self.lanes):
            edges = self.rates.doubles(Sampling(self.shape, slice(lane, lane + 1), False))
            if edges is not None:
                N = self.rates.N
                estimate.value[lane, :N], estimate.value[lane, N + 2 :] = edges[0][::2], edges[0][1::2]
                estimate.doubtful[lane] = False
        estimate.error = 2.0**-53 * estimate.value
        return estimate

    def objects(self, field: ExactField) -> list[Any]:
        edges, zero = self.rates.objects(field), field.element(0)
        return [*edges[::2], zero, zero, *edges[1::2]]
