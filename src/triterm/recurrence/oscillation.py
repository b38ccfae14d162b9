"""exp(t A) v in doubles by normal modes, at a cost that t does not change. Time steps must follow every oscillation.

It applies if A = shift + phase D H / D, with a phase of 1 or i, D diagonal and H real and symmetric, as in quantum
mechanics. An angle t lam needs lam to more than doubles, so LAPACK's modes are corrected by perturbation theory, from
their residuals in double-double.
"""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from numpy.typing import NDArray

from triterm.arithmetic.wide import Wide, WideComplex, widen

Doubles = NDArray[np.float64]
Complexes = NDArray[np.complex128]

MOST_STATES = 1500  # A product of dense matrices cannot be interrupted.
_CLUSTER = 2.0**-24  # Of the norm. Between modes that are further apart, the second order is below 2^-56.
_ROUNDING = 2.0**-53


def _wide(rows: Doubles) -> WideComplex:
    """A column, from rows of (re, im, re_lo, im_lo)."""
    planes = np.zeros((2, 3, len(rows), 1))
    planes[:, :2, :, 0] = rows.T.reshape(2, 2, -1).swapaxes(0, 1)
    return WideComplex(Wide(planes[0]), Wide(planes[1]))


def _exact(x: Wide, rows: slice = slice(None)) -> Wide:
    """Without the running error bound."""
    planes = np.zeros((3, *x.hi[rows].shape))
    planes[0], planes[1] = x.hi[rows], np.broadcast_to(x.lo, x.hi.shape)[rows]
    return Wide(planes)


def _head(z: WideComplex) -> Complexes:
    head: Complexes = z.re.hi + 1j * z.im.hi
    return head


def _eigh(matrix: Doubles) -> tuple[Doubles, Doubles]:
    """LAPACK is deaf to Ctrl-C, so a large problem gets a thread, which is then left to end by itself."""
    if len(matrix) < 200:
        return np.linalg.eigh(matrix)
    pool = ThreadPoolExecutor(1)
    future = pool.submit(np.linalg.eigh, matrix)
    pool.shutdown(wait=False)
    while not future.done():
        wait([future], 0.1)
    return future.result()


class Modes:
    """The modes of H, and what turns them into those of A."""

    def __init__(self, shift: WideComplex, phase: complex, diagonal: Wide, coupling: Wide, D: Complexes) -> None:
        self.shift, self.phase, self.D = shift, phase, D
        size, b = len(D), coupling.hi[:, 0]
        values, V = _eigh(np.diag(diagonal.hi[:, 0]) + np.diag(b, -1))
        self.norm = norm = abs(values).max()
        beside = Wide(np.pad(coupling.planes, ((0, 0), (1, 1), (0, 0))))
        before, after = _exact(beside, slice(-1)), _exact(beside, slice(1, None))
        residual = np.empty_like(V)
        for first in range(0, size, 64):
            x, lam = np.pad(V[:, first : first + 64], ((1, 1), (0, 0))), widen(values[None, first : first + 64])
            rows = before * widen(x[:-2]) + (diagonal - lam) * widen(x[1:-1]) + after * widen(x[2:])
            residual[:, first : first + 64] = rows.hi
        E = V.T @ residual  # H V = V (diag(values) + E)
        groups = np.cumsum(np.diff(values, prepend=values[0]) > _CLUSTER * norm)
        apart = groups[:, None] != groups
        S = np.where(apart, E, 0) / np.where(apart, values - values[:, None], 1)
        V += V @ S
        V += V @ (np.eye(size) - V.T @ V) / 2
        self.hi, self.lo = values, np.diag(E) + (E * S.T).sum(axis=1)
        self.errors = abs(E * S.T).sum(axis=1) * 2.0**-20 + 2.0**-93 * norm
        for group in np.split(np.arange(size), np.flatnonzero(np.diff(groups)) + 1):
            if len(group) > 1:
                block = np.ix_(group, group)
                offsets = np.diag(values[group] - values[group[0]])
                self.lo[group], turn = _eigh(offsets + (E[block] + E[block].T) / 2)
                V[:, group] = V[:, group] @ turn
                self.hi[group] = values[group[0]]
                self.errors[group] += 8 * _ROUNDING * abs(self.lo[group]).max() + 4 * abs(E * S.T)[group].sum()
        self.V = V

    @classmethod
    def of(cls, lower: Doubles, diagonal: Doubles, upper: Doubles) -> "Modes | None":
        """From the finite bands of A by row, if it has that form."""
        shift = _wide(diagonal[:1])
        own, products = _wide(diagonal) - shift, _wide(lower[1:]) * _wide(upper[:-1])
        sign = 1 if products.re.hi[0, 0] > 0 else -1
        along, across = (own.re, own.im)[::sign]
        squares = sign * products.re.hi
        is_real = (abs(products.im.hi) <= 2.0**-93 * squares).all() and not across.hi.any()
        if not (is_real and ((squares > 1e-200) & (squares < 1e200)).all() and abs(diagonal).max() < 1e100):
            return None
        phase, coupling = 1 if sign > 0 else 1j, _exact(products.re if sign > 0 else -products.re).sqrt()
        D = np.cumprod(np.append(1, _head(_wide(lower[1:]))[:, 0] / phase / coupling.hi[:, 0]))
        if not ((abs(D) > 1e-3) & (abs(D) < 1e3)).all():  # It would magnify the rounding.
            return None
        return cls(shift, phase, _exact(along), _exact(coupling), D)

    def evolved(self, t: Doubles, start: Complexes) -> tuple[Complexes, float, float]:
        """(v, power, error): exp(t A) start is exp(power) v, within exp(power) error. t is (re, im, re_lo, im_lo)."""
        values, zero = widen(self.hi[:, None]) + widen(self.lo[:, None]), widen(np.zeros((len(self.hi), 1)))
        z = (WideComplex(*(values, zero)[:: 1 if self.phase == 1 else -1]) + self.shift) * _wide(t[None])
        power = float(z.re.hi.max())
        factors = (np.exp(_head(z) - power) * np.exp(z.re.lo + 1j * z.im.lo))[:, 0]
        given = start / self.D
        shares = _times(self.V.T, given) * factors
        v = self.D * _times(self.V, shares)
        drift = np.hypot(*t[:2]) * np.linalg.norm((self.errors + 2.0**-93 * abs(_head(self.shift)[0])) * shares)
        rounding = 16 * _ROUNDING * np.linalg.norm(given) * abs(factors).max()
        error = abs(self.D).max() * (rounding + drift) + 4 * _ROUNDING * len(v) ** 0.5 * abs(v).max()
        return v, power, float(error)


def _times(matrix: Doubles, vector: Any) -> Complexes:
    product: Complexes = matrix @ vector.real + 1j * (matrix @ vector.imag)
    return product
