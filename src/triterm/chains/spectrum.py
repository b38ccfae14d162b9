"""A chain's spectrum, from its rates alone: the rounding of up + down would destroy a small gap."""

from typing import Any

import numpy as np

from triterm.arithmetic import tree
from triterm.arithmetic.fields import BallField, ExactField
from triterm.arithmetic.sampling import Sampling
from triterm.chains.rates import Rates
from triterm.recurrence.charpoly import Linear, Polynomial
from triterm.tridiagonal.bisection import chain_eigenvalues, chain_zero_count
from triterm.tridiagonal.blocks import BallMatrix, ChainMatrix, chain_entries
from triterm.tridiagonal.spectrum import Doubles, Eigenvalues
from triterm.tridiagonal.sturm import enclose_chain
from triterm.tridiagonal.twisted import Columns
from triterm.tridiagonal.vectors import Eigenvectors


class RelaxationRates(Eigenvalues):
    def __init__(self, rates: Rates, index: Any) -> None:
        super().__init__(rates.formulas, rates.N + 1, index, rates.shape)
        self.rates = rates

    def solve(self, sampling: Sampling, workers: int | None) -> tuple[Doubles, Doubles] | None:
        edges = self.rates.doubles(sampling)
        return None if edges is None else chain_eigenvalues(*edges, self.selection.indices, workers)

    def enclose(self, field: BallField, indices: Any, bits: int, guesses: list[Any] | None) -> list[Any]:
        return enclose_chain(self.rates.objects(field), indices, bits, guesses)

    def zeros(self, field: ExactField, wanted: list[int]) -> dict[int, Any]:
        return {}  # The zero eigenvalues follow from which rates are zero, and are exact from the start.


class RelaxationTime(RelaxationRates):
    """1 / the smallest non-zero eigenvalue."""

    what = "the relaxation time"

    def __init__(self, rates: Rates) -> None:
        super().__init__(rates, 0)

    def _gap_index(self, positive: Any) -> Any:
        zeros = chain_zero_count(positive)
        if zeros == self.size:
            raise ValueError("every rate is zero, so the chain has no non-zero eigenvalue and no relaxation time")
        return np.array([zeros], dtype=np.int64)

    def solve(self, sampling: Sampling, workers: int | None) -> tuple[Doubles, Doubles] | None:
        edges = self.rates.doubles(sampling)
        if edges is None:
            return None
        gap, error = chain_eigenvalues(*edges, self._gap_index(edges[0] > 0), workers)
        return (1 / gap, (error / gap + 2.0**-53) / gap) if 1e-300 < gap[0] < 1e300 else None

    def enclose(self, field: BallField, indices: Any, bits: int, guesses: list[Any] | None) -> list[Any]:
        edges = self.rates.objects(field)
        index = self._gap_index(np.array([rate > 0 for rate in edges], dtype=bool))
        hint = [1 / guesses[0]] if guesses and guesses[0] > 0 else None
        return [1 / enclose_chain(edges, index, bits + 2, hint)[0]]


class Modes(Eigenvectors):
    """The right eigenvectors of minus the generator."""

    def __init__(self, rates: Rates, index: Any) -> None:
        super().__init__(RelaxationRates(rates, index))
        self.rates = rates

    def columns(self, sampling: Sampling) -> Columns | None:
        edges = self.rates.doubles(sampling)
        if edges is None:
            return None
        pairs = np.stack(edges, axis=1)
        return None, pairs[1::2], pairs[::2]

    def exact_twists(self, columns: Columns) -> Any:
        """The zero modes are the stationary laws of the closed classes, in the order of their first states."""
        _, down, up = columns
        cuts = np.flatnonzero((up[:, 0] == 0) | (down[:, 0] == 0)) + 1
        starts, stops = np.append(0, cuts), np.append(cuts, self.size)
        return starts[(np.append(0, down[:, 0])[starts] == 0) & (np.append(up[:, 0], 0)[stops - 1] == 0)]

    def entries(self, field: ExactField) -> tuple[list[Any], list[Any]]:
        return chain_entries(self.rates.objects(field))

    def matrix(self, field: BallField) -> BallMatrix:
        return ChainMatrix(self.rates.objects(field))


class ChainCharpoly(Polynomial):
    """det(lam - T) = lam d_N, from d = s = 1 by s' = lam d - up_j s, d' = s' - down_{j+1} d.

    Each coefficient is a sum of products of one sign, so nothing cancels, and a zero is exact.
    """

    def __init__(self, rates: Rates) -> None:
        super().__init__(rates.formulas, rates.N + 1, rates.shape)
        self.rates = rates

    def columns(self, field: ExactField) -> tuple[list[Any], list[Any]]:
        edges = self.rates.objects(field)
        return edges[::2], edges[1::2]

    def build(self, first: list[Any], second: list[Any], linear: Linear) -> Any:
        lam, one, zero = linear(0, 1), linear(1, 0), linear(0, 0)
        steps = [
            (linear(-down, 1), linear(-up, 0), lam, linear(-up, 0)) for up, down in zip(first, second, strict=True)
        ]
        return lam * tree.applied(tree.product([(one, zero, zero, one), *steps]), (one, one))[0]
