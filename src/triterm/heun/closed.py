"""What exact arithmetic can tell from the recurrence: that a series ends, or that a singular point has no logarithm."""

from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_poly, nmod

from triterm.arithmetic.errors import TooCostlyError
from triterm.arithmetic.numbers import height, is_zero
from triterm.heun.kinds import Polynomial
from triterm.heun.operators import Operator, Rows, imag, real, value_at, with_exponent

MAX_DEGREE = 20_000
_MAX_BITS = 3 * 10**8  # Of all the coefficients of a polynomial together.
_PRIME = 2**64 - 59
_UNIT = nmod(2, _PRIME) ** (_PRIME // 4)  # A square root of -1, as the prime is 5 modulo 8.


def whole(number: Any) -> int | None:
    """The integer that an exact number is, if it is one."""
    part = real(number)
    return int(fmpq(part).p) if isinstance(part, int | fmpq) and is_zero(imag(number)) and fmpq(part).q == 1 else None


def polynomial_solution(rows: Rows, first: Polynomial, skip: int = 0) -> Polynomial | None:
    """The polynomial that begins with these terms, if the recurrence determines one. The rows are exact.

    skip is the number of a term that the recurrence leaves free, and that is to be zero.
    """
    A, B, C = next(row for row in reversed(rows) if not all(map(is_zero, row)))
    # The last row alone gives the highest power of x, so the degree is a root of its Q.
    parts = [fmpq_poly([part(C), part(B - A), part(A)]) for part in (real, imag)]
    roots = [whole(root) for root, _ in parts[0].gcd(parts[1]).roots()]
    for degree in sorted(root for root in roots if root is not None and 0 <= root <= MAX_DEGREE):
        terms = _ending(rows, first[: degree + 1], degree, len(rows) - 1, skip)
        if terms is not None and all(map(is_zero, first[degree + 1 :])):
            return terms
    return None


@dataclass(frozen=True)
class Elementary:
    """exp(kappa z) polynomial(z) times (1 - z/s)^rho for each (s, rho) of the powers."""

    kappa: Any
    powers: list[tuple[Any, Any]]
    polynomial: Polynomial

    def cofactor(self, z: Any, derivative: bool, power: Any = 0) -> Any:
        """z^power times the function, or the derivative of that, divided by the exponential and all the powers."""
        value = value_at(self.polynomial, z)
        if not derivative:
            return value
        rate = sum((rho / (z - s) for s, rho in self.powers), self.kappa if is_zero(power) else self.kappa + power / z)
        return value_at(self.polynomial, z, derivative=True) + rate * value


def elementary_solution(operator: Operator) -> Elementary | None:
    """The solution that is 1 at the simple root 0 of an exact equation, if it has this form."""
    forms: list[tuple[Any, list[tuple[Any, Any]], Operator]] = [(0, [], operator)]
    top = operator.p1[len(operator.roots) :]  # If p1/p2 tends to a constant at infinity, that is -kappa.
    if top and not is_zero(top[0]) and all(map(is_zero, top[1:])):
        forms.append((-top[0], [], operator.over_exponential(-top[0])))
    for k, s in enumerate(operator.roots):
        if not is_zero(s) and operator.order(s) == 1:
            forms += [
                (kappa, [*powers, (s, rho)], quotient)
                for kappa, powers, form in forms
                for rho, quotient in [form.over_power(k)]
            ]
    for kappa, powers, form in forms:
        polynomial = polynomial_solution(form.local(fmpq(0), singular=True), [fmpq(1)])
        if polynomial is not None:
            return Elementary(kappa, powers, polynomial)
    return None


def is_apparent(rows: Rows) -> bool:
    """Whether every solution is proved single-valued about the centre of exact rows."""
    g = whole(rows[0][1])
    if g is None or g == 1 or abs(g) > MAX_DEGREE or not is_zero(rows[0][2]):
        return False
    # The exponents are 0 and 1 - g. There is no logarithm if the lower series meets the condition at their difference.
    return _ending(with_exponent(rows, min(0, 1 - g)), [fmpq(1)], abs(1 - g) - 1, 1) is not None


def _ending(rows: Rows, first: Polynomial, degree: int, conditions: int, skip: int = 0) -> Polynomial | None:
    """The terms up to the degree, if the next so many equations hold with zeros for all further terms."""
    try:  # An equation that fails modulo a prime fails; and there the numbers stay short.
        residues: Any = [tuple(map(_residue, row)) for row in rows]
        if _terms(residues, list(map(_residue, first)), degree, conditions, skip) is None:
            return None
    except ZeroDivisionError:
        pass
    try:
        return _terms(rows, first, degree, conditions, skip)
    except ZeroDivisionError:
        return None


def _residue(number: Any) -> nmod:
    x, y = (nmod(fmpq(part).p, _PRIME) / nmod(fmpq(part).q, _PRIME) for part in (real(number), imag(number)))
    return x + y * _UNIT


def _terms(rows: Rows, first: Polynomial, degree: int, conditions: int, skip: int = 0) -> Polynomial | None:
    terms, bits = list(first), 0
    for n in range(len(first), degree + conditions + 1):
        rest = 0 * terms[0]
        for k in range(max(0, n - len(rows) + 1), len(terms)):
            A, B, C = rows[n - k]
            rest = rest - ((A * (k - 1) + B) * k + C) * terms[k]
        if n == skip <= degree and is_zero(rest):
            terms.append(rest)
        elif n <= degree:
            terms.append(rest / (n * (n - 1 + rows[0][1])))
            bits += 0 if isinstance(rest, nmod) else height(rest)
            if bits > _MAX_BITS:
                raise TooCostlyError("the coefficients of the polynomial are above the limit of 3 x 10^8 bits")
        elif not is_zero(rest):
            return None
    return terms
