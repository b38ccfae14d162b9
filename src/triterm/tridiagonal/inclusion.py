"""Proved complex spectra: the roots of each block's characteristic polynomial, in an order that is chosen once."""

from collections.abc import Callable, Iterable
from functools import partial, reduce
from itertools import pairwise
from typing import Any

import numpy as np
from flint import acb, acb_poly, arb

from triterm.arithmetic import tree
from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.limits import require_memory
from triterm.arithmetic.numbers import Ball, binary_exponent, complex_ball, is_zero, power_of_two
from triterm.arithmetic.precision import refine
from triterm.arithmetic.wide import split
from triterm.tridiagonal import polynomials
from triterm.tridiagonal.aberth import ScaledMatrix
from triterm.tridiagonal.blocks import ExactMinors
from triterm.tridiagonal.roots import Roots, box

Entries = tuple[list[Any], list[Any]]  # the diagonal and the products, exact where they can be
Label = tuple[int, int, int]  # of a root: its block, its factor and its point

_ZERO, _ONE = acb(0), acb(1)


class ComplexSpectrum:
    """The eigenvalues of one matrix. entries() gives it at the current precision.

    is_inexact says that it has input balls. For floats a radius is measured against the norm, and ties holds the
    ranges of indices that doubles have already put in order of their imaginary parts.
    """

    def __init__(self, entries: Callable[[], Entries], is_inexact: bool, for_floats: bool, ties: list[range]) -> None:
        self._entries, self._is_inexact, self._for_floats, self._ties = entries, is_inexact, for_floats, ties
        diagonal, products = entries()
        cuts = [0, *(j + 1 for j, b in enumerate(products) if is_zero(b)), len(diagonal)]
        self._longest = max(last - first for first, last in pairwise(cuts))
        require_memory(100 * self._longest**2, f"a characteristic polynomial of degree {self._longest:,}")
        self._blocks = [_Block(range(*ends), diagonal, products) for ends in pairwise(cuts)]
        self._norm = largest_entry(*(list(map(complex_ball, column)) for column in (diagonal, products)))
        self._balls: dict[Label, acb] = {}
        self.labels: list[Label] = []  # by index; those of an eigenvalue that is proved multiple are repeated
        self._failed_at = np.inf

    def enclose(self, indices: list[int], bits: int) -> list[acb]:
        """Balls with a relative radius of 2^-bits, as far as that can be had."""
        if not self.labels or (bits < self._failed_at and self._loose(indices, bits)):
            self._refine(indices, bits)
            if self._loose(indices, bits):
                self._failed_at = bits
        return [self.ball(k) for k in indices]

    def ball(self, index: int) -> acb:
        return self._balls[self.labels[index]]

    def _loose(self, indices: Iterable[int], bits: int) -> list[acb]:
        return [ball for ball in map(self.ball, indices) if not self._is_tight(ball, bits)]

    def _is_tight(self, ball: acb, bits: int) -> bool:
        if ball.rel_accuracy_bits() >= bits:
            return True
        return self._for_floats and bool(ball.rad() < self._norm * power_of_two(-bits))

    def _refine(self, indices: list[int], bits: int) -> None:
        """All balls come from one pass, so that they hold each eigenvalue once. The first order needs them all."""
        is_first, size = not self.labels, self._blocks[-1].rows.stop

        def enclose(loose: list[int], previous: Any) -> list[acb]:
            entries = self._entries()
            found = [
                ((b, *place), ball)
                for b, block in enumerate(self._blocks)
                for place, ball in block.enclose(entries, bits, self._is_inexact)
            ]
            self._balls = dict(found)
            if is_first:
                self._put_in_order([label for label, _ in found], bits)
            # The largest of the loose balls stands for them all.
            return [max(self._loose(range(size) if is_first else indices, bits), key=acb.rad, default=_ONE)]

        guard = 2 * self._longest  # Powers of z, and rectangles in place of discs, each lose about a bit a row.
        try:
            refined = refine(enclose, 1, bits, size=self._longest, guard=guard, inexact=self._is_inexact)
        except BaseException:
            self.labels = [] if is_first else self.labels
            raise
        if not self.labels:
            raise UndecidedError(refined.reason)

    def _put_in_order(self, labels: list[Label], bits: int) -> None:
        """By real part, and where those overlap by imaginary part."""
        balls = self._balls
        ties: list[list[Label]] = []
        end = arb("-inf")
        for label in sorted(labels, key=lambda label: balls[label].real.lower()):
            if balls[label].real.lower() > end:
                ties.append([])
            ties[-1].append(label)
            end = max(end, balls[label].real.upper())

        def by_height(tie: list[Label]) -> list[Label]:
            return sorted(tie, key=lambda label: balls[label].imag.mid())

        self.labels = [label for tie in ties for label in by_height(tie)]
        for rows in self._ties:
            self.labels[rows.start : rows.stop] = by_height(self.labels[rows.start : rows.stop])
        for tie in (tie for tie in ties if len(tie) > 1):  # One real part for all, so that midpoints are in order too.
            real = reduce(arb.union, (balls[label].real for label in tie))
            real = arb(0, real.abs_upper()) if real.contains(0) else real
            wider = {label: acb(real, balls[label].imag) for label in tie if not balls[label].is_zero()}
            if all(self._is_tight(ball, bits) for ball in wider.values()):
                balls.update(wider)


def largest_entry(diagonal: list[Any], products: list[Any]) -> arb:
    """A lower bound of the largest symmetrised entry."""
    return max([*(a.abs_lower() for a in diagonal), *(b.abs_lower().sqrt().lower() for b in products)])


class _Block:
    """Rows between two zero products. Their polynomial is z^zeros times powers of some factors."""

    def __init__(self, rows: range, diagonal: list[Any], products: list[Any]) -> None:
        self.rows = rows
        self._points: dict[int, list[acb]] = {}
        self._factors: list[tuple[Any, int]] | None = None
        self._zeros: int | None = None
        if len(rows) == 1:
            return
        diagonal, products = self._own((diagonal, products))
        self._starts, self._is_crowded = _starts(*(list(map(complex_ball, column)) for column in (diagonal, products)))
        if not any(isinstance(entry, Ball) for entry in (*diagonal, *products)):
            whole = polynomials.monic(ExactMinors(diagonal, products).polynomial(range(len(rows))))
            self._zeros = _zero_count(polynomials.in_balls(whole))
            rest = polynomials.quotient(whole, polynomials.polynomial(*[0] * self._zeros, 1))
            self._factors = polynomials.square_free(rest) if self._is_crowded else [(rest, 1)]

    def _own(self, entries: Entries) -> Entries:
        return entries[0][self.rows.start : self.rows.stop], entries[1][self.rows.start : self.rows.stop - 1]

    def enclose(self, entries: Entries, bits: int, is_inexact: bool) -> list[tuple[tuple[int, int], acb]]:
        """For each eigenvalue, the numbers of its factor and its point, and a ball."""
        diagonal, products = (list(map(complex_ball, column)) for column in self._own(entries))
        if len(diagonal) == 1:
            return [((0, 0), diagonal[0])]
        if self._factors is None:
            one, zero = acb_poly([1]), acb_poly([])
            pairs = zip(diagonal, [_ZERO, *products], strict=True)
            whole = tree.product([(acb_poly([-a, 1]), acb_poly([-b]), one, zero) for a, b in pairs])[0]
            self._zeros = _zero_count(whole) if self._zeros is None else self._zeros
            factors = [(acb_poly(whole.coeffs()[self._zeros :]), 1)]
        else:
            factors = [(polynomials.in_balls(factor), multiplicity) for factor, multiplicity in self._factors]
        assert self._zeros is not None
        found = [((-1, 0), _ZERO)] * self._zeros
        # No eigenvalue exceeds the largest row sum of the symmetrised matrix.
        bound = box(_ZERO, max(a.abs_upper() for a in diagonal) + 2 * max(b.abs_upper() for b in products).sqrt())
        for f, (poly, multiplicity) in enumerate(factors):
            if poly.degree() == 0:
                continue
            has_width = is_inexact and self._factors is None
            value = partial(_narrow_value, poly, self._zeros, diagonal, products) if has_width else poly
            points = self._points.get(f) or self._first_points(poly.degree() if multiplicity == 1 else 0)
            roots = Roots(poly, value, points)
            self._points[f] = roots.points
            roots.improve(bits + 24 + len(diagonal).bit_length(), self._is_crowded or is_inexact)
            for i, ball in enumerate(roots.enclose()):
                found += [((f, i), ball if ball.rad() < bound.rad() else bound)] * multiplicity
        return found

    def _first_points(self, count: int) -> list[acb]:
        """The best of the starts that do not stand for a zero."""
        nonzero = sorted(self._starts, key=lambda start: abs(start[0]).mid())[self._zeros :]
        return [z for z, _ in sorted(nonzero, key=lambda start: start[1])[:count]]


def _zero_count(poly: acb_poly) -> int:
    return next(k for k, c in enumerate(poly.coeffs()) if not c.is_zero())


def _starts(diagonal: list[acb], products: list[acb]) -> tuple[list[tuple[acb, float]], bool]:
    """Distinct points from doubles with their errors, and whether two of them may stand for the same eigenvalue."""
    sizes = [*(a.abs_upper() for a in diagonal), *(b.abs_upper().sqrt().upper() for b in products)]
    power = binary_exponent(max(sizes))

    def column(entries: list[acb], scale: arb) -> Any:
        rows = [[*split(x.real * scale)[:2], *split(x.imag * scale)[:2]] for x in entries]
        return np.nan_to_num(np.array(rows))

    matrix = ScaledMatrix(column(diagonal, power_of_two(-power)), column(products, power_of_two(-2 * power)), power)
    values, errors = matrix.roots(1)
    is_crowded = any(np.count_nonzero(abs(values - z) <= 1000 * e) > 1 for z, e in zip(values, errors, strict=True))
    nudges = 2.0**-54 * (abs(values) + 2.0**-60) * np.exp(1j * np.arange(1, len(values) + 1))
    points = [((acb(z) + d) * power_of_two(power)).mid() for z, d in zip(values.tolist(), nudges.tolist(), strict=True)]
    return list(zip(points, errors.tolist(), strict=True)), is_crowded


def _narrow_value(poly: acb_poly, zeros: int, diagonal: list[acb], products: list[acb], z: acb) -> acb:
    """det(z - T) / z^zeros for all T in the balls. The coefficients of poly magnify their radii far more than this.

    With p_k the minor of T above row k, and q_k that of the midpoints from row k on,
    |det(z - T) - q_0| <= sum over k of (rad(a_k) |p_k| + rad(b_k) |p_{k-1}|) |q_{k+1}|, where b_k joins k - 1 and k.
    """
    forces, older, minor = [], _ZERO, _ONE
    for a, b in zip(diagonal, [_ZERO, *products], strict=True):
        forces.append(a.rad() * abs(minor) + b.rad() * abs(older))
        older, minor = minor, (z - a) * minor - b * older
    error, older, minor = arb(0), _ZERO, _ONE
    for a, b, force in zip(diagonal[::-1], [_ZERO, *products[::-1]], forces[::-1], strict=True):
        error += force * abs(minor)
        older, minor = minor, (z - a.mid()) * minor - b.mid() * older
    narrow, plain = box(minor, error) / z**zeros, poly(z)
    return narrow if narrow.rad() < plain.rad() else plain
