"""Products of 2x2 step matrices, by a balanced tree, over any ring.

The matrix (a, b, c, d) takes (u, v) to (a u + b v, c u + d v). A tree of depth log n keeps the
factors of each product equal in size, which is fast for integers, and wraps a ball only log n times.
"""

from typing import Any

from flint import fmpz

Matrix = tuple[Any, Any, Any, Any]
Vector = tuple[Any, Any]

_PYTHON_BITS = 1500  # Above this size FLINT multiplies faster than Python.


def paired(level: list[Matrix]) -> list[Matrix]:
    """The next level up: each pair of neighbours as one matrix, the later on the left."""
    pairs = zip(level[::2], level[1::2], strict=False)
    above = [(e * a + f * c, e * b + f * d, g * a + h * c, g * b + h * d) for (a, b, c, d), (e, f, g, h) in pairs]
    return above + level[2 * len(above) :]


def product(steps: list[Matrix]) -> Matrix:
    while len(steps) > 1:
        steps = paired(steps)
        if type(steps[0][0]) is int and max(map(abs, steps[len(steps) // 2])).bit_length() > _PYTHON_BITS:
            steps = [(fmpz(a), fmpz(b), fmpz(c), fmpz(d)) for a, b, c, d in steps]
    return steps[0]


def scalar_product(factors: list[Any]) -> Any:
    while len(factors) > 1:
        factors = [a * b for a, b in zip(factors[::2], factors[1::2], strict=False)] + factors[len(factors) & ~1 :]
    return factors[0]


def applied(matrix: Matrix, vector: Vector) -> Vector:
    (a, b, c, d), (u, v) = matrix, vector
    return a * u + b * v, c * u + d * v


def prefixes(steps: list[Matrix], start: Vector) -> list[Vector]:
    """The vector before each step, and after the last. Each has passed through at most log2(n) + 1 matrices."""
    levels = [steps]
    while len(levels[-1]) > 1:
        levels.append(paired(levels[-1]))
    last = applied(levels.pop()[0], start)
    vectors = [start]
    while levels:
        level = levels.pop()
        finer = [start] * len(level)
        finer[::2] = vectors
        finer[1::2] = [
            (a * u + b * v, c * u + d * v) for (a, b, c, d), (u, v) in zip(level[:-1:2], vectors, strict=False)
        ]
        vectors = finer
    return [*vectors, last]
