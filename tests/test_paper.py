"""The paper's identities hold for symbols, and each of its four misprints is one."""

import numpy as np
import pytest
import sympy as sp
from oracles import binary_choice_rates, voter_rates

import triterm as tt

SIZE = 4
R, Q, P = (sp.symbols(f"{letter}_0:{SIZE + 2}") for letter in "RQP")
x, z, lam, p = sp.symbols("x z lambda p")
a, q, alpha, beta, gamma, delta, epsilon = sp.symbols("a q alpha beta gamma delta epsilon")
eps1, eps2, mu1, mu2 = sp.symbols("eps1 eps2 mu1 mu2")


@pytest.fixture
def general():
    return tt.Recurrence(R, Q, P)


def vanishes(expression):
    return sp.expand(sp.numer(sp.together(expression))) == 0


def tridiagonal(first, last, shift):
    def entry(row, column):
        k = first + row
        return {0: Q[k] + shift, 1: R[k], -1: P[k]}.get(column - row, 0)

    return sp.Matrix(last - first + 1, last - first + 1, entry)


def minus_generator(up, down):
    def entry(row, column):
        return {0: up[column] + down[column], 1: -up[column], -1: -down[column]}.get(row - column, 0)

    return sp.Matrix(len(up), len(up), entry)


def master_equation(up, down):
    """The generating function G of a general distribution, and dG/dt."""
    probabilities = sp.Matrix(sp.symbols(f"p_0:{len(up)}"))
    powers = sp.Matrix([z**n for n in range(len(up))])
    return powers.dot(probabilities), powers.dot(-minus_generator(up, down) * probabilities)


def solves_to_order(equation, coefficients):
    y = sum(c * z**k for k, c in enumerate(coefficients))
    residual = equation(y)
    return all(vanishes(residual.diff(z, k).subs(z, 0)) for k in range(len(coefficients) - 1))


def general_heun(y, a, q, alpha, beta, gamma, delta):
    epsilon = alpha + beta + 1 - gamma - delta
    slope = gamma * (z - 1) * (z - a) + delta * z * (z - a) + epsilon * z * (z - 1)
    return z * (z - 1) * (z - a) * y.diff(z, 2) + slope * y.diff(z) + (alpha * beta * z - q) * y


def confluent_heun(y):
    slope = gamma * (z - 1) + delta * z + epsilon * z * (z - 1)
    return z * (z - 1) * y.diff(z, 2) + slope * y.diff(z) + (alpha * z - q) * y


def test_terms_solve_the_recurrence(general):
    C = [*general.terms(SIZE + 1, exact=True), 0]  # So that C[-1] is 0.
    assert C[0] == 1
    assert all(vanishes(R[k] * C[k + 1] - Q[k] * C[k] + P[k] * C[k - 1]) for k in range(SIZE))


@pytest.mark.parametrize("i", range(SIZE + 1))
def test_the_main_formula_gives_the_terms(general, i):
    expected = tridiagonal(0, i - 1, 0).det("berkowitz") / sp.prod(R[:i])
    assert vanishes(general.closed_form(i, exact=True) - expected)
    assert vanishes(general.term(i, exact=True) - expected)


@pytest.mark.parametrize("degree", range(SIZE + 1))
def test_phi_is_a_tridiagonal_determinant(general, degree):
    expected = tridiagonal(SIZE - degree + 1, SIZE, x).det("berkowitz")
    assert vanishes(general.phi(SIZE, degree, x, exact=True) - expected)


def test_theta_is_the_inverse_of_A(general):
    A = sp.Matrix(SIZE, SIZE, lambda row, column: {0: R[row], 1: -Q[row], 2: P[row]}.get(row - column, 0))
    theta = sp.Matrix(SIZE, SIZE, lambda row, column: general.theta(row + 1, column + 1, exact=True))
    assert all(vanishes(entry) for entry in A * theta - sp.eye(SIZE))


def test_ratios_solve_riskens_recursion(general):
    S = [*general.ratios(3, lam, exact=True), 0]
    assert all(vanishes(S[k] * (lam - Q[k + 1] + R[k + 1] * S[k + 1]) + P[k + 1]) for k in range(3))


def test_the_continued_fraction_is_a_quotient_of_phi(general):
    written_out = 1 / (Q[1] + x - R[1] * P[2] / (Q[2] + x - R[2] * P[3] / (Q[3] + x)))
    assert vanishes(general.continued_fraction(3, x, exact=True) - written_out)
    assert vanishes(general.phi(3, 2, x, exact=True) / general.phi(3, 3, x, exact=True) - written_out)


def test_charpoly_is_the_determinant_that_fixes_the_eigenvalues(general):
    polynomial = sum(c * lam**k for k, c in enumerate(general.charpoly(3, exact=True)))
    assert vanishes(polynomial - (lam * sp.eye(4) + tridiagonal(0, 3, 0) - 2 * sp.diag(*Q[:4])).det("berkowitz"))


def test_symbols_may_be_parameters_of_strings():
    legendre = tt.Recurrence("j+1", "(2j+1)x", "j", params={"x": x}).terms(6, exact=True)
    assert all(vanishes(value - sp.legendre(n, x)) for n, value in enumerate(legendre))


def test_the_general_heun_coefficients_solve_the_equation():
    parameters = a, q, alpha, beta, gamma, delta
    C = tt.GeneralHeun(*parameters).recurrence().terms(4, exact=True)
    assert solves_to_order(lambda y: general_heun(y, *parameters), C)


def test_misprint_1_the_confluent_Q_has_the_wrong_sign():
    printed = tt.Recurrence(
        [(k + 1) * (k + gamma) for k in range(4)],
        [k * (1 - k) + k * (epsilon - gamma - delta) + q for k in range(4)],
        [(1 - k) * epsilon - alpha for k in range(4)],
    ).terms(4, exact=True)
    corrected = tt.ConfluentHeun(q, alpha, gamma, delta, epsilon).recurrence().terms(4, exact=True)
    assert solves_to_order(confluent_heun, corrected)
    assert not solves_to_order(confluent_heun, printed)
    assert all(vanishes(printed[k] - (-1) ** k * corrected[k]) for k in range(4))


@pytest.mark.parametrize("N", [3, 4])
def test_misprint_2_the_heun_parameters_belong_to_scaled_recruitment(N):
    def is_the_eigenvalue_equation(parameters, rates):
        G, change = master_equation(*rates)
        quotient = sp.cancel(general_heun(G, *parameters) / (change + lam * G))
        return not quotient.free_symbols & (G.free_symbols - {z})

    printed = (
        mu2 / mu1,
        (lam - N * eps1) * (N - 1) / mu1,
        -N,
        (N - 1) * eps1 / mu1,
        -(N - 1) * (1 + eps2 / mu2),
        0,
    )
    corrected = mu2 / mu1, (lam - N * eps1) / mu1, -N, eps1 / mu1, -(N - 1) - eps2 / mu2, 0
    values = {eps1: sp.Rational(3, 10), eps2: sp.Rational(7, 10), mu1: sp.Rational(11, 10), mu2: sp.Rational(1, 2)}
    printed, corrected = (sp.Tuple(*parameters).subs(values) for parameters in (printed, corrected))
    e1, e2, m1, m2 = values.values()
    assert is_the_eigenvalue_equation(corrected, binary_choice_rates(N, e1, e2, m1, m2))
    assert not is_the_eigenvalue_equation(printed, binary_choice_rates(N, e1, e2, m1, m2))
    assert is_the_eigenvalue_equation(printed, binary_choice_rates(N, e1, e2, m1 / (N - 1), m2 / (N - 1)))


@pytest.mark.parametrize("N", [2, 5])
def test_misprint_3_the_generating_function_equation(N):
    G, change = master_equation(*binary_choice_rates(N, eps1, eps2, mu1, mu2))

    def euler(f):
        return z * f.diff(z)

    inflow = (eps2 + mu2 * (N - 1)) / z
    printed = (
        ((N * eps1 - mu1 * (N + 1)) * z + inflow - N * eps1) * G
        + euler(((mu1 * (N + 1) - eps1) * z + inflow - (eps2 - eps1 + N * (mu1 + mu2))) * G)
        + euler(euler((mu1 + mu2 - mu1 * z - mu2 / z) * G))
    )
    drift = eps2 + mu2 * (N - 1) + (eps1 - mu1 * (N - 1)) * z
    corrected = (z - 1) * (N * eps1 * G - drift * G.diff(z) - z * (mu1 * z - mu2) * G.diff(z, 2))
    assert vanishes(corrected - change)
    assert not vanishes(printed - change)


def test_misprint_4_the_printed_voter_recurrence_is_no_markov_chain():
    N, p = 5, sp.Rational(3, 10)

    def entry(k, column):
        R = (k + 1) * (k * (-(k**2) + k - 2) * (1 - p) + (1 - p) * N * (N - 1) + (N - 1) ** 2 * p)
        Q = -k * (1 - p) * (3 * N - 2) * (N - k) + (N - 1) * (p * N - lam)
        P = (k - 1) * (1 - p) * (k - 2 * N) * (k - N - 1) - (N - 1) * p * ((k - 2) * N - k + 1)
        if k == 0:
            R = (N - 1) * ((N - 1) * p + N * (1 - p))
        return {1: R, 0: -Q, -1: P}.get(column - k, 0)

    polynomial = sp.Poly(sp.Matrix(N + 1, N + 1, entry).det("berkowitz"), lam)
    assert polynomial.eval(0) != 0
    assert polynomial.count_roots(sup=0) > 0


@pytest.mark.parametrize("N", [2, 5, 6])
def test_misprint_4_the_corrected_voter_recurrence_follows_from_the_rates(N):
    def entry(k, column):
        R = (k + 1) * ((N - 1) ** 2 * p + (1 - p) * (N * (N - 1) - k * (k + 1)))
        Q = k * (1 - p) * (3 * N - 2) * (N - k) + (N - 1) ** 2 * p * N
        P = (N - k + 1) * ((N - 1) ** 2 * p + (1 - p) * (k - 1) * (2 * N - k))
        return {1: -R, 0: Q, -1: -P}.get(column - k, 0)

    T = minus_generator(*voter_rates(N, p))
    assert all(vanishes(entry) for entry in sp.Matrix(N + 1, N + 1, entry) - (N - 1) ** 2 * T)

    G, change = master_equation(*voter_rates(N, p))
    derivatives = (
        (1 - p) * z**2 * (z + 1) * (z - 1) * G.diff(z, 3)
        + (1 - p) * z * (z - 1) * (2 + 4 * z - 3 * N * z) * G.diff(z, 2)
        - (N - 1) * (z - 1) * ((N - 1) * (z + 1) * p + (1 - p) * (N + 2 * z * (1 - N))) * G.diff(z)
    )
    last = (lam + N * (z - 1) * p) * G
    assert vanishes(derivatives + (N - 1) ** 2 * last - (N - 1) ** 2 * (change + lam * G))
    if N > 2:
        assert not vanishes(derivatives + (N - 1) * last - (N - 1) ** 2 * (change + lam * G))


@pytest.mark.parametrize(
    ("model", "rates", "arguments"),
    [(tt.BinaryChoice, binary_choice_rates, (2, eps1, eps2, mu1, mu2)), (tt.VacillatingVoter, voter_rates, (3, p))],
)
def test_a_models_charpoly_in_symbols_is_that_of_its_master_equation(model, rates, arguments):
    expected = minus_generator(*rates(*arguments)).charpoly(lam).all_coeffs()[::-1]
    assert all(vanishes(c) for c in model(*arguments).charpoly(exact=True) - np.array(expected))
