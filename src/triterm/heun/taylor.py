"""Series solutions in balls, with proved tails. The proofs are in docs/proofs/heun.md."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import accumulate, repeat
from operator import add, mul
from typing import Any

from flint import acb, acb_poly, arb, arb_poly, ctx

from triterm.arithmetic.errors import UndecidedError
from triterm.arithmetic.numbers import binary_exponent, power_of_two, to_ball
from triterm.arithmetic.precision import working_precision
from triterm.heun.operators import Rows

Pair = tuple[Any, Any]  # A solution's value and derivative.
Matrix = tuple[Pair, Pair]  # By columns: what becomes of the pairs (1, 0) and (0, 1).

ROUGH = 30  # The precision of bounds and of choices.


def scaled(rows: Rows, h: Any) -> Rows:
    """The rows in the variable x/h, as balls."""
    powers = accumulate(repeat(h), mul, initial=arb(1))
    with working_precision(2 * ctx.prec):  # Leaves room for the cancellation in a series.
        return [(power * A, power * B, power * C) for (A, B, C), power in zip(rows, powers, strict=False)]


def sizes(rows: Rows) -> Rows:
    return [(A.abs_upper(), B.abs_upper(), C.abs_upper()) for A, B, C in rows]


def tail_bounds(bounds: Rows, g: Any, columns: list[list[Any]], forcing: Any = 0) -> list[arb] | None:
    """Bound T = sum(n |u_n| for n >= N) for each list of N > r terms. bounds are the sizes of rows 0..r, and g is B_0.

    For n >= N and k = n - j, |n - 1 + g| >= n - 1 + Re g >= D = N - 1 + Re g > 0, so the recurrence gives
        n |u_n| <= sum_j b_j k |u_k|,   b_j = |A_j| max(1, (N - 1)/D) + (|B_j| + |C_j|/(N - j))/D.
    Summed over n, that is T <= sum_j b_j (T + S_j), with S_j = sum(k |u_k| for N - j <= k < N).
    A further term f_n in the recurrence adds forcing/D on the right, where forcing >= sum(|f_n| for n >= N).
    """
    N = len(columns[0])
    D = (N - 1 + g.real).lower()
    if not (D > 0 and len(bounds) <= N):
        return None
    excess = ((N - 1) / D).max(arb(1))
    b = [A * excess + (B + C / (N - j)) / D for j, (A, B, C) in enumerate(bounds[1:], start=1)]
    slack = arb(1) - sum(b)
    if not slack > 0:
        return None
    S = [accumulate((N - j) * u[N - j].abs_upper() for j in range(1, len(bounds))) for u in columns]
    return [(sum(map(mul, b, sums), forcing / D) / slack).upper() for sums in S]


def _multipliers(row: tuple[Any, Any, Any], k: int) -> Iterator[Any]:
    """-Q(k), -Q(k + 1), ..., by differences."""
    A, B, C = row
    second = -2 * A
    return accumulate(accumulate(repeat(second), initial=second * k - B), initial=(A * (1 - k) - B) * k - C)


def extend(rows: Rows, columns: list[list[Any]], count: int) -> None:
    """Append so many terms to each series, by n (n - 1 + B_0) u_n = -sum_j Q_j(n - j) u_{n-j}. C_0 must be zero."""
    N, g = len(columns[0]), rows[0][1]
    g = 0 if g.is_zero() else g
    multipliers = [_multipliers(row, N - j) for j, row in enumerate(rows[1:], start=1)] or [repeat(arb(0))]
    for n, weights in zip(range(N, N + count), zip(*multipliers, strict=False), strict=False):
        divisor = n * (n - 1 + g)
        for u in columns:
            u.append(reduce(add, map(mul, weights, reversed(u))) / divisor)


def summed(u: list[Any], tail: arb, x: Any, is_complex: bool) -> Pair:
    """The series and its derivative at |x| <= 1, where the tail bounds what is left out of either."""
    error = arb(0, tail)
    polynomial, rest = (acb_poly(u), acb(error, error)) if is_complex else (arb_poly(u), error)
    return polynomial(x) + rest, polynomial.derivative()(x) + rest


def series(rows: Rows, starts: list[list[int]], x: Any = 1) -> list[Pair]:
    """For each list of first terms, the power series that solves the rows, and its derivative, at a point |x| <= 1."""
    return _summed_series(rows, starts, x, extend, tail_bounds)


def _summed_series(
    rows: Rows,
    starts: list[list[int]],
    x: Any,
    extend: Callable[[Rows, list[list[Any]], int], None],
    tail_bounds: Callable[[Rows, Any, list[list[Any]]], list[arb] | None],
) -> list[Pair]:
    bits, g = ctx.prec, rows[0][1]
    is_complex = any(isinstance(number, acb) for row in (*rows, (x,)) for number in row)
    with working_precision(ROUGH):
        bounds = sizes(rows)
        growth = int(float(sum(row[1] for row in bounds[1:]) + sum((row[2] for row in bounds), arb(0)).sqrt()))
        most = 20 * (bits + growth + int(max(0.0, -float(g.real))))
    tolerance = power_of_two(-bits - min(growth, bits // 4))
    full = precision = bits + 4 * growth + 8
    columns = [[arb(term) for term in start] for start in starts]
    tails, count, length = None, 12, 0
    while len(columns[0]) < most:
        with working_precision(precision):
            extend(rows, columns, count)
        if not all(u[-1].is_finite() for u in columns):
            raise UndecidedError("an exponent cannot be told from an integer at which the series does not exist")
        with working_precision(ROUGH):
            before, tails = tails, tail_bounds(bounds, g, columns)
        count = 8 + len(columns[0]) // 16
        if tails is None:
            continue
        worst = max(tails)
        if worst <= tolerance:
            break
        if before and all(u[-1].contains(0) for u in columns) and 2 * worst > max(before):
            break  # Only the radii of the terms are left, and they have stopped falling.
        size = binary_exponent(worst)
        precision = max(ROUGH, min(full, full + size + 8))  # Small terms need few digits.
        if before:  # Go most of the way that the rate of decay so far suggests.
            rate = (binary_exponent(max(before)) - size) / (len(columns[0]) - length)
            count = max(4, min(int((size + bits) / max(rate, 0.1)) + 2, 32 + bits // 32))
        length = len(columns[0])
    if tails is None:
        raise UndecidedError("the input balls are too wide for a series to converge")
    with working_precision(full):
        return [summed(u, tail, to_ball(x), is_complex) for u, tail in zip(columns, tails, strict=True)]


def step_matrix(rows: Rows, h: Any, x: Any = 1) -> Matrix:
    """The map of (y, y') from the ordinary centre of the rows to centre + h x."""
    (y, slope), (other, other_slope) = series(scaled(rows, h), [[1, 0], [0, 1]], x)
    return (y, slope / h), (other * h, other_slope)


def frobenius(rows: Rows, h: Any, x: Any = 1) -> Pair:
    """(y, y') at centre + h x of the solution 1 + u_1 (z - centre) + ... at a regular singular centre with C_0 = 0."""
    ((y, slope),) = series(scaled(rows, h), [[1]], x)
    return y, slope / h


def _extend_logarithmic(m: int, with_log: bool, rows: Rows, columns: list[list[Any]], count: int) -> None:
    """Append terms to d and v in d + log(x) v, by sum_j Q_j(n - j) d_{n-j} + Q_j'(n - j) v_{n-j} = 0.

    Q_0(n) = n (n - m), and v obeys the plain recurrence. At n = m the equation gives v_m, and d_m = 0.
    """
    d, v = columns
    for n in range(len(d), len(d) + count):
        plain = forced = arb(0)
        for k, (A, B, C) in zip(range(n - 1, -1, -1), rows[1:], strict=False):
            Q = (A * (k - 1) + B) * k + C
            plain, forced = plain - Q * v[k], forced - Q * d[k] - (A * (2 * k - 1) + B) * v[k]
        if n == m:
            v.append(forced / m if with_log else arb(0))
            d.append(arb(0))
        else:
            v.append(plain / (n * (n - m)))
            d.append((forced - (2 * n - m) * v[n]) / (n * (n - m)))


def logarithmic_tail_bounds(bounds: Rows, g: Any, columns: list[list[Any]]) -> list[arb] | None:
    """The bounds of tail_bounds for d and v in d + log(x) v, where g = 1 - m. D > 0 there means that N > m.

    In the recurrence of d, f_n = sum_j Q_j'(k) v_k. For k >= 1, |Q_j'(k)| <= (2 |A_j| + |B_j|) k. So the sum of |f_n|
    is at most sum_j (2 |A_j| + |B_j|) times sum(k |v_k| for k >= N - r).
    """
    d, v = columns
    tails = tail_bounds(bounds, g, [v])
    if tails is None:
        return None
    recent = sum(k * v[k].abs_upper() for k in range(len(v) - len(bounds) + 1, len(v)))
    forced = tail_bounds(bounds, g, [d], sum(2 * A + B for A, B, _ in bounds) * (recent + tails[0]))
    return None if forced is None else forced + tails


def logarithmic(rows: Rows, m: int, h: Any, x: Any, log: Any) -> Pair:
    """(y, y') at centre + h x of d + log v, where the exponents are 0 and m, and log is the logarithm of h x.

    d_0 = 1 and d_m = 0; or for m = 0, d_0 = 0 and v_0 = 1. log is None if v is known to vanish.
    """
    terms = partial(_extend_logarithmic, m, log is not None)
    d, v = _summed_series(scaled(rows, h), [[1], [0]] if m else [[0], [1]], x, terms, logarithmic_tail_bounds)
    if log is None:
        return d[0], d[1] / h
    return d[0] + log * v[0], (d[1] + log * v[1] + v[0] / x) / h


def applied(matrix: Matrix, pair: Pair) -> Pair:
    (a, c), (b, d) = matrix
    return a * pair[0] + b * pair[1], c * pair[0] + d * pair[1]


def product(matrices: list[Matrix]) -> Matrix:
    """The map of all the steps in turn. Balls widen at each level of a product, so it is taken as a balanced tree."""
    if len(matrices) < 2:
        return matrices[0] if matrices else ((arb(1), arb(0)), (arb(0), arb(1)))
    first, then = product(matrices[: len(matrices) // 2]), product(matrices[len(matrices) // 2 :])
    return applied(then, first[0]), applied(then, first[1])
