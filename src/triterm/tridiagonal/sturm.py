"""Proved real spectra, at the current precision: those of the midpoints, widened by a perturbation bound.

Each ball contains the eigenvalue with its index. It has a relative radius of 2^-bits where the precision and the input
allow that. Guesses are hints, on which no bound depends.
"""

from collections.abc import Iterable, Sequence
from math import prod

import numpy as np
from flint import arb, ctx, fmpq

from triterm.arithmetic.progress import tracked
from triterm.tridiagonal.bisection import Floats, Indices, chain_eigenvalues, chain_zero_count, jacobi_eigenvalues
from triterm.tridiagonal.counting import chain_counter, jacobi_counter
from triterm.tridiagonal.isolation import Sample, Spectrum

_ZERO = arb(0)


def enclose_chain(rates: list[arb], indices: Indices, bits: int, guesses: Sequence[arb] | None) -> list[arb]:
    """Eigenvalues of minus the generator with the rates (up_0, down_1, up_1, ...), each exactly zero or positive."""
    zeros = chain_zero_count(np.array([not rate.is_zero() for rate in rates], dtype=np.bool_))
    size = len(rates) // 2 + 1
    if zeros == size:
        return [arb(0) for _ in indices]
    w = [rate.mid() for rate in rates]
    positive = [rate for rate in rates if not rate.is_zero()]

    # Gershgorin: no eigenvalue exceeds 4 max(w). A block of r rows has a determinant of at least min(w)^r, so none of
    # its eigenvalues is less than min(w)^r / top^(r - 1).
    top = (5 * _largest(w)).upper()
    bottom = (top * (min(rate.mid() for rate in positive) / top) ** size / 2).lower()
    count, rounding = chain_counter(w, bits)
    spectrum = Spectrum(count, Sample(bottom, zeros, None), Sample(top, size, None), bits, _ZERO)

    # The eigenvalues are the squared singular values of the bidiagonal matrix with the entries sqrt(w).
    # Relative changes of at most r_i in the w_i multiply each by a factor in [f, 1 / f], with f = prod(1 - r_i);
    # and by Weyl's inequality no singular value moves by more than twice the largest change of an entry.
    factor = prod((1 - rate.rad() / rate.mid()).lower().max(_ZERO) for rate in positive)
    shift = arb(0, 2 * _largest(map(_root_radius, positive)))
    ceiling = 4 * _largest(rates)

    def widened(ball: arb) -> arb:
        ball = (ball * rounding).union(ball / rounding)
        root = ball.sqrt() + shift
        candidates = (ball * factor).union(ball / factor), root * root, _ZERO.union(ceiling)
        return min((candidate for candidate in candidates if candidate.is_finite()), key=arb.rad)

    hints = guesses or _chain_guesses(w, indices, top)
    return [
        arb(0) if index < zeros else widened(spectrum.enclose(index, hint))
        for index, hint in _each_index(indices, hints)
    ]


def enclose_jacobi(
    diagonal: list[arb], products: list[arb], indices: Indices, bits: int, guesses: Sequence[arb] | None
) -> list[arb]:
    """Eigenvalues of the symmetric tridiagonal matrix whose squared off-diagonal entries are the products."""
    a = [entry.mid() for entry in diagonal]
    b = [product.mid() if product.mid() > 0 else _ZERO for product in products]
    # Weyl: no eigenvalue moves by more than the norm of the change, which is at most its largest absolute row sum.
    shift = (_largest(entry.rad() for entry in diagonal) + 2 * _largest(map(_root_radius, products))).upper()
    if all(product.is_zero() for product in products):
        # The k-th smallest of some numbers rises with each of them.
        lows, highs = sorted(x.lower() for x in diagonal), sorted(x.upper() for x in diagonal)
        return [lows[index].union(highs[index]) for index in indices]
    top = (2 * _largest(map(abs, a)) + 4 * _largest(b).sqrt()).upper()  # twice Gershgorin's bound
    if top.is_zero():
        return [arb(0, shift) for _ in indices]
    resolution = (top * arb(2) ** -ctx.prec).max(shift / 16).mid()
    count, rounding = jacobi_counter(a, b, top)
    spectrum = Spectrum(count, Sample(-top, 0, None), Sample(top, len(a), None), bits, resolution)
    hints = guesses or _jacobi_guesses(a, b, indices, top)
    return [spectrum.enclose(index, hint) + arb(0, shift + rounding) for index, hint in _each_index(indices, hints)]


def exact_inertia(diagonal: list[fmpq], products: list[fmpq]) -> tuple[int, int]:
    """The numbers of negative and of zero eigenvalues, for squared off-diagonal entries `products`."""
    negative = zero = 0
    pivot: fmpq | None = None  # None where the next row owes nothing to those above it
    for entry, product in zip(diagonal, [0, *products], strict=True):
        if pivot is None or product == 0:
            zero += pivot is not None and pivot == 0
            pivot = entry
        elif pivot == 0:
            # The pivot block [[0, b], [b, a]] has one eigenvalue of each sign, and its inverse ends in a zero.
            negative += 1
            pivot = None
        else:
            pivot = entry - product / pivot
        negative += pivot is not None and pivot < 0
    return negative, zero + (pivot is not None and pivot == 0)


def _largest(balls: Iterable[arb]) -> arb:
    """An exact upper bound of the balls, and of zero."""
    return max([_ZERO, *(ball.upper() for ball in balls)])


def _root_radius(ball: arb) -> arb:
    """Bound |sqrt(y) - sqrt(m)| for y >= 0 in the ball and m = max(midpoint, 0), so that |y - m| <= radius."""
    radius = ball.rad()
    return radius / ball.mid().sqrt() if ball.mid() > radius else radius.sqrt()


def _each_index(indices: Indices, hints: Sequence[arb | None]) -> Iterable[tuple[int, arb | None]]:
    return tracked(list(zip(map(int, indices), hints, strict=True)), "proving eigenvalues")


def _chain_guesses(rates: list[arb], indices: Indices, top: arb) -> list[arb | None]:
    scale = top / 2**30
    scaled = [rate / scale for rate in rates]
    hi = [float(rate) for rate in scaled]
    lo = [float(rate - head) for rate, head in zip(scaled, hi, strict=True)]
    return _as_balls(*chain_eigenvalues(np.array(hi), np.array(lo), np.asarray(indices), 1), scale)


def _jacobi_guesses(diagonal: list[arb], products: list[arb], indices: Indices, top: arb) -> list[arb | None]:
    scaled = np.array([float(entry / top) for entry in diagonal])
    coupling = np.array([float(product.sqrt() / top) for product in products])
    values, errors = jacobi_eigenvalues(scaled, coupling, np.asarray(indices), 1)
    return _as_balls(values, errors + 2**-53, top)


def _as_balls(values: Floats, errors: Floats, scale: arb) -> list[arb | None]:
    pairs = zip(values.tolist(), errors.tolist(), strict=True)
    return [arb(value, error) * scale if error < np.inf else None for value, error in pairs]
