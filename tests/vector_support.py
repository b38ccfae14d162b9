"""Checks of eigenvectors against mpmath, and against the equation that defines them."""

from fractions import Fraction

import mpmath
import numpy as np

import triterm as tt


def recurrence_of(diagonal, upper, lower):
    """The recurrence of tridiag(-lower, diagonal, -upper)."""
    return tt.Recurrence([*upper, 0], list(diagonal), [0, *lower])


def _mp(x):
    x = Fraction(x)
    return mpmath.mpf(x.numerator) / x.denominator


def mpmath_vectors(diagonal, upper, lower, digits):
    """The unit vectors as rows, for positive products: those of the symmetrised matrix, scaled back."""
    with mpmath.workdps(digits):
        matrix, scales = mpmath.diag([_mp(x) for x in diagonal]), [mpmath.mpf(1)]
        for j, (r, p) in enumerate(zip(map(_mp, upper), map(_mp, lower), strict=True)):
            matrix[j, j + 1] = matrix[j + 1, j] = -mpmath.sqrt(r * p)
            scales.append(scales[-1] * mpmath.sqrt(r * p) / r)
        columns = mpmath.eigsy(matrix)[1].T.tolist()
        vectors = [[x * scale for x, scale in zip(column, scales, strict=True)] for column in columns]
        lengths = [mpmath.norm(vector) * mpmath.sign(vector[0]) for vector in vectors]
        return [[x / length for x in vector] for vector, length in zip(vectors, lengths, strict=True)]


def check_vectors(call, truth, digits=25):
    """Floats are right relative to their neighbours, with honest errors; balls are tight and hold the truth."""
    (_, vectors), (_, errors) = call(error=True)
    balls = call(digits=digits)[1]
    with mpmath.workdps(4 * digits):
        for k, vector in enumerate(truth):
            for j, x in enumerate(vector):
                nearby = [abs(y) for y in vector[max(j - 1, 0) : j + 2]]
                scale = max(abs(x), min(nearby[0], nearby[-1]))
                slack = scale * mpmath.mpf(10) ** (-digits - 20)
                assert abs(vectors[j, k] - x) <= min(1e-12 * scale + 1e-300, 10 * errors[j, k] + slack), (j, k)
                assert errors[j, k] <= 1e-12
                centre, radius = (
                    mpmath.mpf(tuple(map(int, y.man_exp()))) for y in (balls[j, k].mid(), balls[j, k].rad())
                )
                assert abs(centre - x) <= radius + slack, (j, k)
                assert radius <= abs(centre) * mpmath.mpf(10) ** -digits, (j, k)


def dense(diagonal, upper, lower):
    return np.diag(np.array(diagonal) + 0.0) - np.diag(np.array(upper) + 0.0, 1) - np.diag(np.array(lower) + 0.0, -1)


def assert_eigenpairs(matrix, values, vectors):
    assert abs(matrix @ vectors - vectors * values).max() <= 1e-13 * max(1, abs(matrix).max())
    assert abs(np.linalg.norm(vectors, axis=0) - 1).max() < 1e-14
    first = vectors[(vectors != 0).argmax(axis=0), range(vectors.shape[1])]
    assert (first == abs(first)).all()
