"""Eigenvalues and eigenvectors without N, against closed forms and against LAPACK on a long cut."""

import math
from fractions import Fraction

import flint
import numpy as np
import pytest
from flint import arb, ctx
from scipy.linalg import eigh_tridiagonal
from support import assert_encloses, assert_float_agrees, assert_tight

from triterm import AccuracyWarning, ConvergenceError, PrecisionError, Recurrence


def oscillator(g):
    """Its levels are k - g^2, and its ground state is the coherent state."""
    return Recurrence("g sqrt(j+1)", "j", "g sqrt(j)", params={"g": g})


def lapack(diagonal, coupling, rows, count=6):
    j = np.arange(float(rows))
    return eigh_tridiagonal(diagonal(j), -coupling(j[:-1]) + 0 * j[:-1], select="i", select_range=(0, count - 1))


@pytest.mark.parametrize("g", ["0.3", "-2.5", "30.1"])
def test_the_displaced_oscillator(g, kernel):
    index = [0, 7, 1, 40, 7]
    values, errors = oscillator(g).eigenvalues(index=index, error=True)
    for k, value, error, ball in zip(
        index, values, errors, oscillator(g).eigenvalues(index=index, digits=40), strict=True
    ):
        assert_encloses(ball, k - Fraction(g) ** 2, 40)
        assert_float_agrees(value, error, k - Fraction(g) ** 2, tolerance=2e-16)


HARD = {
    "a far well": ((1, "(j-1000)^2", 1), lambda j: (j - 1000) ** 2, lambda j: 1),
    "a deeper well behind": ((1, "min(j, (j-700)^2-3)", 1), lambda j: np.minimum(j, (j - 700) ** 2 - 3), lambda j: 1),
    "twin wells": ((3, "((j-60)(j-160)/100)^2", 3), lambda j: ((j - 60) * (j - 160) / 100) ** 2, lambda j: 3),
    "Rabi": (
        ("1.5sqrt(j+1)", "j+0.4(-1)^j", "1.5sqrt(j)"),
        lambda j: j + 0.4 * (-1) ** j,
        lambda j: 1.5 * np.sqrt(j + 1),
    ),
    "a zero product": (("(j-3)/4", "j^2/3+1/7", "(j-4)/4"), lambda j: j * j / 3 + 1 / 7, lambda j: (j - 3) / 4),
    "no coupling": ((0, "(j-40)^2+1", 0), lambda j: (j - 40) ** 2 + 1, lambda j: 0),
    "Hermitian": ((1j, "j", -1j), lambda j: j, lambda j: 1),
}


@pytest.mark.parametrize("name", HARD)
def test_none_is_skipped_or_doubled(name):
    coefficients, diagonal, coupling = HARD[name]
    recurrence = Recurrence(*coefficients)
    values, errors = recurrence.eigenvalues(index=range(6), error=True)
    np.testing.assert_allclose(values, lapack(diagonal, coupling, 1200)[0], atol=1e-7)
    for value, error, ball in zip(values, errors, recurrence.eigenvalues(index=slice(6), digits=30), strict=True):
        assert_tight(ball, 30)
        assert_float_agrees(value, error, ball, tolerance=3e-16)


@pytest.mark.parametrize(
    ("R", "Q", "P"),
    [
        ("g", "j + g(-1)^j/3", "g j"),
        ("g+j/9", "(j-40g)^2", "g+(j-1)/9"),
        (1, "j^(1+g^2)", 1),
        ("g", "g^2 j + j/9", "g"),
    ],
)
def test_an_array_of_parameters_gives_what_each_gives_alone(R, Q, P, kernel):
    g = np.linspace(-2, 2, 21).reshape(3, 7)
    values = Recurrence(R, Q, P, params={"g": g}).eigenvalues(index=[3, 0])
    assert values.shape == (3, 7, 2)
    for x, pair in zip(g.flat[::4], values.reshape(-1, 2)[::4], strict=True):
        finite = Recurrence(R, Q, P, params={"g": x}).eigenvalues(300, [3, 0], digits=17 if x else 5)
        np.testing.assert_allclose(pair, [float(ball) for ball in finite], rtol=1e-15)


def test_a_well_in_one_lane_of_many_is_found():
    depth = np.zeros(50)
    depth[20] = 900
    values = Recurrence(0, "j + 1 - d/(1+(j-500)^2)", 0, params={"d": depth}).eigenvalues(index=0)
    assert values.tolist() == np.where(depth, -399, 1).tolist()


@pytest.mark.parametrize(
    ("Q", "diagonal"),
    [
        (lambda j: min(j, (j - 900) ** 2 - 3), lambda j: np.minimum(j, (j - 900) ** 2 - 3)),
        ("5log(j+1)", lambda j: 5 * np.log(j + 1)),
        ("2^j", lambda j: 2 ** np.minimum(j, 20)),
        (list(range(100)), lambda j: j),
    ],
)
def test_what_cannot_be_analysed_is_scanned_and_not_called_a_proof(Q, diagonal):
    recurrence = Recurrence(1, Q, 1)
    np.testing.assert_allclose(
        recurrence.eigenvalues(index=range(6)), lapack(diagonal, lambda j: 1, 1000)[0], atol=1e-8
    )
    with pytest.raises(PrecisionError, match="tail"):
        recurrence.eigenvalues(index=0, digits=10)


@pytest.mark.parametrize(
    ("coefficients", "index"),
    [
        ((1, "j", "j"), 1),
        ((5, "j", "j"), 5),
        (("j+1", "j+7/3", "7/3"), 0),  # Immigration and death.
        (("3(j+1)", "4j+2", "j+1"), 0),  # With births too.
        (("j-1", "(j^3-j)+1/3", "(j-2)/9"), 0),  # In a finite block.
    ],
)
def test_an_exact_zero_is_proved(coefficients, index):
    recurrence = Recurrence(*coefficients)
    assert abs(recurrence.eigenvalues(index=index)) < 1e-25
    balls = recurrence.eigenvalues(index=range(7), digits=10)
    assert [ball.is_zero() for ball in balls] == [k == index for k in range(7)]


def test_a_value_that_is_nearly_zero_is_not_called_zero():
    assert_encloses(Recurrence(1, "j+10^-200", "j").eigenvalues(index=1, digits=10), Fraction(1, 10**200), 10)
    with pytest.raises(PrecisionError, match="zero") as caught:
        Recurrence("pi", "j+pi", "j").eigenvalues(index=0, digits=10)
    assert caught.value.enclosure.contains(0)


def test_a_wide_parameter_gives_a_wide_ball():
    with pytest.warns(AccuracyWarning):
        ball = oscillator(arb("0.5 +/- 1e-9")).eigenvalues(index=0, digits=20)
    assert ball.contains(arb("-0.25 +/- 0.9e-9"))
    assert ball.rad() < 1e-6


@pytest.mark.parametrize("digits", [None, 10])
@pytest.mark.parametrize(
    ("coefficients", "message"),
    [
        ((1, 2, 1), "not discrete"),
        (("j+1", "2j+1", "j"), "not discrete"),
        ((1, "-j", 1), "bounded below"),
        ((1, "j - j^2/10^9", 1), "bounded below"),
        ((1, "j", -1), "real"),
        ((1, "j", "10^6 - j"), "real"),
        ((1, "j+I", 1), "real"),
        ((1, [1, 2, 3], 1), "only 3 entries"),
    ],
)
def test_other_spectra_are_refused(coefficients, message, digits):
    with pytest.raises(ValueError, match=message):
        Recurrence(*coefficients).eigenvalues(index=0, digits=digits)


def test_a_function_that_never_settles_is_refused():
    with pytest.raises(ConvergenceError, match="did not settle"):
        Recurrence(1, lambda j: 2, 1).eigenvalues(index=0)


@pytest.mark.parametrize(
    "index", [None, -1, [0, -2], slice(2, None), slice(-3, 5), slice(5, 0, -1), range(-1, 2), 10**9]
)
def test_an_index_must_count_from_the_bottom(index):
    for method in (oscillator(1).eigenvalues, oscillator(1).eigenvectors):
        with pytest.raises(ValueError, match="without N"):
            method(index=index)


@pytest.mark.parametrize("g", ["1/2", "13/2"])
def test_the_coherent_state_has_norm_one_with_its_tail(g, kernel):
    (_, vector), (_, errors) = oscillator(g).eigenvectors(index=0, error=True)
    balls = oscillator(g).eigenvectors(index=0, digits=60)[1]
    assert balls.shape == vector.shape
    assert 1e-19 < vector[-1] < 1e-17
    with ctx.workprec(400):
        x = arb(Fraction(g).numerator) / 2
        for j, ball in enumerate(balls):
            truth = (-x * x / 2).exp() * x**j / arb(math.factorial(j)).sqrt()
            assert ball.contains(truth)
            assert_tight(ball, 60)
            assert_float_agrees(vector[j], errors[j], truth)


def test_a_vector_that_is_not_symmetrised_decays_at_its_own_rate():
    """With R = 1/(j+1) and P = 0.8 j^2 the ground state is 0.8^j."""
    recurrence = Recurrence("1/(j+1)", "j^2+1/(j+1)*4/5+1", "0.8j^2")
    value, balls = recurrence.eigenvectors(index=0, digits=25)
    assert_encloses(value, 1, 25)
    for j, ball in enumerate(balls):
        assert_encloses(ball, Fraction(3, 5) * Fraction(4, 5) ** j, 25)
    np.testing.assert_allclose(recurrence.eigenvectors(index=0)[1], 0.6 * 0.8 ** np.arange(len(balls)), rtol=1e-12)


@pytest.mark.parametrize("name", ["twin wells", "Rabi", "a zero product", "no coupling", "Hermitian"])
def test_vectors_are_orthonormal_and_solve_the_recurrence(name):
    coefficients, diagonal, coupling = HARD[name]
    values, vectors = Recurrence(*coefficients).eigenvectors(index=range(4))
    np.testing.assert_allclose(vectors.conj().T @ vectors, np.eye(4), atol=1e-13)
    j = np.arange(float(len(vectors)))
    upper = np.diag(coupling(j[:-1]) + 0 * j[:-1], 1) * (1j if name == "Hermitian" else 1)
    np.testing.assert_allclose((np.diag(diagonal(j)) - upper - upper.conj().T) @ vectors, vectors * values, atol=1e-12)
    balls = Recurrence(*coefficients).eigenvectors(index=range(4), digits=20)[1]
    np.testing.assert_allclose(balls.astype(complex), vectors, atol=1e-13)


def test_vectors_of_all_lanes_have_one_length():
    values, vectors = oscillator([0.5, 2.5]).eigenvectors(index=[0, 1, 2])
    assert values.shape == (2, 3)
    alone = oscillator(0.5).eigenvectors(index=1)[1]
    assert vectors.shape[1] > len(alone)
    np.testing.assert_allclose(vectors[0, : len(alone), 1], alone, rtol=1e-12)
    assert oscillator(0.5).eigenvectors(index=[])[1].shape == (1, 0)


def test_a_vector_without_a_norm_is_refused():
    with pytest.raises(ConvergenceError):
        Recurrence(1, "j", "4j").eigenvectors(index=0)


def test_square_roots_on_both_sides_leave_a_level_exactly_at_zero():
    rec = Recurrence("g*sqrt(j+1)", "j+1/4", "g*sqrt(j)", params={"g": "1/2"})  # The levels are k + 1/4 - g^2.
    zero, one = rec.eigenvalues(index=range(2), digits=20)
    assert zero.is_zero() and one.contains(1)


def test_roots_of_negative_numbers_are_not_joined():
    values = Recurrence("sqrt(-2-j)", "0*i", "sqrt(-1-j)").eigenvalues(1, digits=15)
    assert np.allclose(values.astype(complex), [-(2**0.5) * 1j, 2**0.5 * 1j])


@pytest.mark.parametrize(("R", "P"), [("g*sqrt(j+1)", "g*sqrt(j)"), ("g^2", "j")])
def test_a_coupling_may_be_a_ball_around_zero(R, P):
    rec = Recurrence(R, "j+1", P, params={"g": flint.arb(0, 2.0**-100)})
    ball = rec.eigenvalues(index=1, digits=20)
    with flint.ctx.workprec(400):
        assert ball.contains(2) and ball.contains(2 - flint.arb(2) ** -200) and ball.rad() < 1e-20


def test_a_single_ball_around_zero_may_make_the_spectrum_complex():
    with pytest.raises(PrecisionError):
        Recurrence("g", "j+1", "j", params={"g": flint.arb(0, 1e-30)}).eigenvalues(index=1, digits=20)
