"""Proved eigenvectors of one eigenvalue, real or complex, from a ball around it. docs/proofs/vectors.md says why."""

from bisect import bisect_right
from collections.abc import Callable
from typing import Any

from flint import arb

from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.numbers import is_zero
from triterm.tridiagonal.blocks import BallMatrix, ExactMinors, between

Vector = dict[int, Any]  # by row; what is missing is exactly zero

_ZERO, _ONE = arb(0), arb(1)


class Eigenspace:
    """The owners are the blocks that may have lam as an eigenvalue; each has one vector for it, at any multiplicity.

    exact() gives the means to prove zeros, or None.
    """

    def __init__(
        self, matrix: BallMatrix, lam: Any, exact: Callable[[], ExactMinors | None], proves_nodes: bool
    ) -> None:
        self.matrix, self.lam, self.exact, self.proves_nodes = matrix, lam, exact, proves_nodes
        self._leading = [matrix.minors(block, lam) for block in matrix.blocks]
        self.owners = [b for b, minors in enumerate(self._leading) if minors[-1].contains(0)]
        self._owned = set(self.owners)

    def is_shared_exactly(self) -> bool:
        """Whether every owner is proved to have lam as an eigenvalue."""
        if len(self.owners) == 1 or all(is_zero(self._leading[b][-1]) for b in self.owners):
            return True
        exact = self.exact()
        return exact is not None and exact.all_vanish(self.lam, [self.matrix.blocks[b] for b in self.owners])

    def basis(self) -> list[list[int]]:
        """For each independent vector, the owners that it starts from.

        No vector may drive another owner, unless a second one drives it from the other side and cancels the first.
        """
        reach = {b: (self._reach(b, -1)[1], self._reach(b, 1)[1]) for b in self.owners}
        basis = []
        for b in self.owners:
            sources = [b]
            while (driven := reach[sources[-1]][1]) is not None:
                beyond = self.owners[bisect_right(self.owners, driven) :][:1]
                if not beyond or reach[beyond[0]][0] != driven:
                    break
                sources += beyond
            if reach[b][0] is None and driven is None:
                basis.append(sources)
        return basis

    def unit_vector(self, sources: list[int]) -> Vector:
        """The vector of norm 1 whose first non-zero component is positive."""
        vector = self._from_owner(sources[0])
        for b in sources[1:]:
            further = self._from_owner(b)
            top = min(further)
            scale = self._march(vector, top) / further[top]
            vector |= {j: scale * x for j, x in further.items()}
        first = min(j for j, x in vector.items() if not is_zero(x))
        size, length = abs(vector[first]), sum(((y := abs(x)) * y for x in vector.values()), _ZERO).sqrt()
        if not size > 0:
            raise UndecidedError("the first component of an eigenvector could not be told from zero")
        factor = size / (vector[first] * length)
        return {j: factor * x for j, x in vector.items()} | {first: size / length}

    def _couplings(self, direction: int) -> list[Any]:
        """The entries by which a row drives its neighbour in that direction."""
        return self.matrix.P if direction > 0 else self.matrix.R

    def _reach(self, b: int, direction: int) -> tuple[list[int], int | None]:
        """The blocks that block b drives in one direction, up to the first owner; and that owner, if there is one."""
        blocks, couplings = self.matrix.blocks, self._couplings(direction)
        driven: list[int] = []
        while 0 <= b + direction < len(blocks):
            coupling = couplings[blocks[min(b, b + direction)][-1]]
            if is_zero(coupling):
                break
            b += direction
            if b in self._owned:
                if coupling.contains(0):
                    raise UndecidedError("an off-diagonal entry could not be told from zero")
                return driven, b
            driven.append(b)
        return driven, None

    def _from_owner(self, b: int) -> Vector:
        block = self.matrix.blocks[b]
        leading, trailing = self._leading[b], self.matrix.minors(block[::-1], self.lam)
        # Any twist gives an enclosure. The largest diagonal entry of the adjugate gives the best.
        weights = [(x * y).abs_lower() for x, y in zip(leading[:-1], trailing[-2::-1], strict=True)]
        k = weights.index(max(weights))
        if not weights[k] > 0:
            raise UndecidedError("an eigenvalue could not be told from its neighbours")
        vector = {block[k]: _ONE}
        self._extend(vector, b, range(block[0], block[k] + 1), leading)
        self._extend(vector, b, range(block[-1], block[k] - 1, -1), trailing)
        for direction in (-1, 1):
            for driven in self._reach(b, direction)[0]:
                rows = self.matrix.blocks[driven][::-direction]
                minors = self._leading[driven] if direction < 0 else self.matrix.minors(rows, self.lam)
                self._extend(vector, b, range(rows.start, rows.stop + rows.step, rows.step), minors)
        return vector

    def _extend(self, vector: Vector, owner: int, stretch: range, minors: list[Any]) -> None:
        """Fill a stretch from its last row k: going down, v_j = v_k R_j ... R_{k-1} minor_j / minor_k."""
        last = len(stretch) - 1
        factor, couplings = vector[stretch[last]] / minors[last], between(self._couplings(-stretch.step), stretch)
        for i in reversed(range(last)):
            factor *= couplings[i]
            is_node = (
                self.proves_nodes and minors[i].contains(0) and self._is_node(owner, stretch[:i], minors[i - 1 : i + 2])
            )
            vector[stretch[i]] = _ZERO if is_node else factor * minors[i]

    def _is_node(self, owner: int, stretch: range, nearby: list[Any]) -> bool:
        # Exact arithmetic is dear, and is of no use while the minors on either side are in doubt too.
        if is_zero(nearby[1]) or min(minor.rel_accuracy_bits() for minor in nearby[::2]) < 20:
            return False
        exact = self.exact()
        return exact is not None and exact.all_vanish(self.lam, [self.matrix.blocks[owner]], [stretch])

    def _march(self, vector: Vector, stop: int) -> Any:
        """Carry the vector through the owner after its last row, from a 0 there, and return what row stop needs."""
        matrix, start = self.matrix, max(vector) + 1
        vector[start] = _ZERO
        for j in range(start, stop):
            vector[j + 1] = ((matrix.Q[j] - self.lam) * vector[j] - matrix.P[j - 1] * vector[j - 1]) / matrix.R[j]
        return vector.pop(stop)
