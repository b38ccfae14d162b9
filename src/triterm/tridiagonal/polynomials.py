"""Exact polynomials over the Gaussian rationals: an fmpq_poly, or a Gaussian with two of them for parts."""

from typing import Any

from flint import acb, acb_poly, arb_poly, fmpq_poly

from triterm.arithmetic.gaussian import Gaussian

Polynomial = Any


def polynomial(*coefficients: Any) -> Polynomial:
    """From degree 0 up."""
    pairs = [(c.real, c.imag) if isinstance(c, Gaussian) else (c, 0) for c in coefficients]
    return _joined(*(fmpq_poly(list(part)) for part in zip(*pairs, strict=True)))


def _joined(real: fmpq_poly, imag: fmpq_poly) -> Polynomial:
    return real if imag == 0 else Gaussian(real, imag)


def _parts(f: Polynomial) -> tuple[fmpq_poly, fmpq_poly]:
    return (f.real, f.imag) if isinstance(f, Gaussian) else (f, fmpq_poly([]))


def degree(f: Polynomial) -> int:
    return int(max(part.degree() for part in _parts(f)))


def monic(f: Polynomial) -> Polynomial:
    return quotient(f, polynomial(Gaussian(*(part[degree(f)] for part in _parts(f)))))


def in_balls(f: Polynomial) -> acb_poly:
    real, imag = (acb_poly(arb_poly(part)) for part in _parts(f))
    return real + imag * acb(0, 1)


def _norm(f: Polynomial) -> fmpq_poly:
    """A real multiple of f."""
    return f.real**2 + f.imag**2 if isinstance(f, Gaussian) else f


def quotient(f: Polynomial, g: Polynomial) -> Polynomial:
    """The polynomial part of f / g, which is that of f conj(g) / (g conj(g))."""
    divisor = _norm(g)
    return _joined(*(part // divisor for part in _parts(g.conjugate() * f if isinstance(g, Gaussian) else f)))


def gcd(f: Polynomial, g: Polynomial) -> Polynomial:
    """Monic. Euclid's algorithm is slow, so it starts from a real multiple of the answer, which FLINT finds quickly."""
    common = _norm(f).gcd(_norm(g))
    for other in (f, g) if isinstance(f, Gaussian) or isinstance(g, Gaussian) else ():
        while degree(common) > 0 and degree(rest := _joined(*_parts(other - quotient(other, common) * common))) >= 0:
            other, common = common, monic(rest)
    return common


def square_free(f: Polynomial) -> list[tuple[Polynomial, int]]:
    """Monic factors with simple roots, none in common, and their multiplicities; by Musser's algorithm."""
    factors, multiplicity = [], 1
    repeated = gcd(f, _joined(*(part.derivative() for part in _parts(f))))
    distinct = quotient(f, repeated)
    while degree(distinct) > 0:
        more = gcd(distinct, repeated)
        if degree(more) < degree(distinct):
            factors.append((monic(quotient(distinct, more)), multiplicity))
        distinct, repeated, multiplicity = more, quotient(repeated, more), multiplicity + 1
    return factors
