"""Heun equations, and their local solutions by Frobenius's method on the equation as printed. Work at 700 bits."""

import itertools

import flint
import numpy as np
import sympy
from flint import acb, acb_poly, arb

import triterm as tt

DIGITS = 30
GENERAL = {
    "real": ("3", "2/7", "1/3", "-4/5", "3/7", "5/4"),
    "complex": ("-1+2i", "1/2-i", "1/3+i", "-4/5", "3/7-i/2", "5/4+i/3"),
    "equal exponents": ("-2", "2/7", "1", "1", "1", "1"),
    "first is logarithmic": ("1/3-i", "2/7", "-4", "-1", "-2", "0"),
    "second is logarithmic": ("2/5", "2/7+i", "5", "3", "4", "2"),
    "nearly logarithmic": ("3", "2/7", "-3", "-1+3e-30", "-2+1e-30", "1-1e-30"),
}
CONFLUENT = {
    "confluent": ("2/7", "1/3", "3/7", "5/4", "-3/2"),
    "confluent, complex": ("2/7+i", "1/3", "3/7-i", "5/4", "2i"),
    "confluent, logarithmic": ("2/7", "1/3", "-1", "1", "2"),
    "confluent, second is logarithmic": ("2/7", "1/3", "3", "2", "-1"),
}
EQUATIONS = GENERAL | CONFLUENT


def equation_of(parameters):
    return (tt.GeneralHeun if len(parameters) == 6 else tt.ConfluentHeun)(*parameters)


def exactly(text):
    text = str(text).replace("i", "*I").replace("-*", "-").replace("+*", "+").lstrip("*")
    return sympy.sympify(text, rational=True)


def ball(number):
    parts = exactly(number).as_real_imag() if isinstance(number, str) else sympy.sympify(number).as_real_imag()
    return acb(*(flint.fmpq(*map(int, sympy.Rational(part).as_numer_denom())) for part in parts))


def in_t(parameters, at):
    """The polynomials of y'', y' and y in the variable t, and the two exponents, in SymPy."""
    t, numbers = sympy.Symbol("t"), [exactly(x) if isinstance(x, str) else x for x in parameters]
    z = {0: t, 1: 1 - t, "a": numbers[0] * (1 - t), "inf": 1 / t}[at]
    if len(numbers) == 6:
        a, q, alpha, beta, gamma, delta = numbers
        epsilon = alpha + beta + 1 - gamma - delta
        p1 = gamma * (z - 1) * (z - a) + delta * z * (z - a) + epsilon * z * (z - 1)
        p2, p0 = z * (z - 1) * (z - a), alpha * beta * z - q
    else:
        q, alpha, gamma, delta, epsilon = numbers
        p2, p1, p0 = z * (z - 1), gamma * (z - 1) + delta * z + epsilon * z * (z - 1), alpha * z - q
    rate = z.diff(t)
    polynomials = p2 / rate**2, p1 / rate - p2 * rate.diff(t) / rate**3, p0
    exponents = (alpha, beta) if at == "inf" else (0, 1 - {0: gamma, 1: delta, "a": epsilon}[at])
    return [sympy.Poly(sympy.expand(p * t), t).all_coeffs()[::-1] for p in polynomials], exponents


def series(polynomials, rho, first, count):
    """The coefficients of t^rho (first[0] + ...), from polynomials with which t^2 y'', t y' and y share a row."""
    rows = list(itertools.zip_longest(polynomials[0][2:], polynomials[1][1:], polynomials[2], fillvalue=0))
    terms = list(first)
    for n in range(len(terms), count):
        Q = [(A * (rho + n - j - 1) + B) * (rho + n - j) + C for j, (A, B, C) in enumerate(rows[: n + 1])]
        terms.append(-sum(Q[j] * terms[n - j] for j in range(1, len(Q))) / Q[0])
    return terms


def expected_local(parameters, at, second, z):
    """(y, y') to 40 digits. A logarithm comes from moving the exponent by 1e-60, as Frobenius did."""
    polynomials, exponents = in_t(parameters, at)
    polynomials = [[ball(c) for c in p] for p in polynomials]
    rho, m = ball(exponents[second]), sympy.expand(exponents[not second] - exponents[second])
    a = ball(parameters[0]) if len(parameters) == 6 else acb(1)
    end, rate = {0: (z, 1), 1: (1 - z, -1), "a": (1 - z / a, -1 / a), "inf": (1 / z, -1 / z**2)}[at]
    singular = [0, 1, {0: a, 1: 1 - a, "a": 1 - 1 / a, "inf": 1 / a}[at] if a != 1 else 1]
    t = end * min(1, min(abs(complex(s)) for s in singular[1:]) / 4 / abs(complex(end)))

    def pair(rho, count=130):
        terms = series(polynomials, rho, [acb(1)], count)
        w = acb_poly(terms)
        return np.array([w(t) * t**rho, (w.derivative()(t) + rho * w(t) / t) * t**rho]), terms

    if m.is_integer and (m > 0 or (m == 0 and second)):
        eta = arb(10) ** -60
        (y, terms), other = pair(rho + eta), pair(rho + int(m), 130 - int(m))[0]
        y = (y - other * terms[m]) / (1 if m else eta)
    else:
        y = pair(rho)[0]
    while (left := abs(complex(end - t))) > 1e-100:
        h = (end - t) * min(1, min(abs(complex(t - s)) for s in singular) / 4 / left)
        moved = [[0, 0, *acb_poly(p)(acb_poly([t, 1])).coeffs()] for p in polynomials]
        w = acb_poly(series(moved, 0, y, 90))
        y, t = [w(h).mid(), w.derivative()(h).mid()], t + h
    return y[0], y[1] * rate
