"""exp(A) p as the inverse Laplace transform of the resolvent G(s) = (s - A)^-1, at a cost that the rates do not change.

On the parabola s = m w^2, w = 1 + iu, exp(A) p is the integral over real u of f = m w exp(s) G(s) p / pi. f is analytic
where c = Re w > 0, and docs/proofs/chains.md shows that there

    |f_n| <= K_n exp(m (c^2 - x^2)) (|w|/c)^D / (pi c),    x = Im w,

with K_n = 1 and D = N for any chain, and with K_n = sum_k p_k sqrt(pi_n / pi_k) and D = 0 if no rate is zero.
"""

import math
from typing import Any

from flint import acb, arb, ctx

from triterm.arithmetic.numbers import binary_exponent
from triterm.arithmetic.precision import working_precision
from triterm.arithmetic.progress import tracked


def _envelope(m: arb, D: int, c: arb, a: arb) -> tuple[arb, arb]:
    """(height, g) with |f_n| <= K_n height exp(-g x^2) on the line Re w = c, for any a > 0.

    The logarithm lies below its tangent at a: log(1 + x^2/c^2) <= log a + (1 + x^2/c^2)/a - 1.
    """
    return (m * c * c + D * (a.log() + 1 / a - 1) / 2).exp() / (arb.pi() * c), m - D / (2 * c * c * a)


def _line_integral(m: arb, D: int, c: arb) -> arb:
    """Bound the integral of |f_n| / K_n along Re w = c. This a makes g = m - D/(2 c^2 a) >= m/2."""
    height, g = _envelope(m, D, c, (1 + D / (c * c * m)).abs_upper())
    return height * (arb.pi() / g).sqrt()


def _aliasing(m: arb, D: int, c: arb, h: arb) -> arb:
    """The trapezoidal rule's error from one side of the strip (Trefethen and Weideman, SIAM Review 56, theorem 5.1)."""
    return _line_integral(m, D, c) / (2 * arb.pi() * abs(c - 1) / h).expm1()


def _truncation(m: arb, D: int, end: arb) -> arb:
    """Bound h times the sum of |f_n| / K_n over the nodes beyond |u| = end, by twice the integral of its envelope."""
    height, g = _envelope(m, D, arb(1), 1 + end * end)
    return height * (-g * end * end).exp() / (g * end) if g > 0 else arb("inf")


class Contour:
    """A choice of parabola, step and nodes, for an absolute error of about K_n 2^-prec."""

    def __init__(self, edges: list[arb], p: list[arb]) -> None:
        self.edges, self.p = [rate.mid() for rate in edges], [weight.mid() for weight in p]
        # For generators A and M, |exp(A) - exp(M)| <= |A - M| in the 1-norm; a column has two rates, each twice.
        self.perturbation = 4 * max(rate.rad() for rate in edges) + sum(weight.rad() for weight in p)
        self.D, self.roots = len(p) - 1, [arb(1)] * len(p)  # K_n is roots[n] times the norm of p.
        if all(rate > 0 for rate in self.edges):
            roots = [arb(1)]
            for up, down in zip(self.edges[::2], self.edges[1::2], strict=True):
                roots.append(roots[-1] * (up / down).sqrt())
            spread = sum(abs(weight) / root for weight, root in zip(self.p, roots, strict=True))
            if (spread * max(root.mid() for root in roots)).log() < len(p):
                self.D, self.roots = 0, roots
        goal = ctx.prec * math.log(2)
        with working_precision(53):
            choices = [self._design(arb(math.ceil((goal + self.D) * share)), goal) for share in (0.05, 0.1, 0.2, 0.4)]
            self.nodes, self.m, self.h, self.lines = min(choices, key=lambda choice: choice[0])
            cancelled = int(float(_line_integral(self.m, self.D, arb(1)).log()) / math.log(2))
        # A residual is as large as the rates times the rounding, and its bound has the factor (|w|/c)^D once more.
        cancelled = max(cancelled, 0) * (2 if self.D else 1) + max(0, *map(binary_exponent, self.edges))
        self.bits = ctx.prec + cancelled + 32
        self.seconds = 2.5e-5 * self.nodes * len(p) * (1 + (self.bits / 900) ** 1.6)

    def _norm(self, vector: list[Any]) -> arb:
        return sum((entry.abs_upper() / root for entry, root in zip(vector, self.roots, strict=True)), arb(0))

    def _design(self, m: arb, goal: float) -> tuple[int, arb, arb, list[arb]]:
        def best(lines: tuple[float, ...]) -> tuple[float, arb]:
            steps = [
                2 * math.pi * abs(c - 1) / (goal + max(float(_line_integral(m, self.D, arb(c)).log()), 0))
                for c in lines
            ]
            return max(steps), arb(lines[steps.index(max(steps))])

        (left_step, left), (right_step, right) = best((0.02, 0.1, 0.2, 0.35, 0.5)), best((1.5, 2, 3, 4, 6))
        h, end = min(left_step, right_step), 1.0
        while not _truncation(m, self.D, arb(end)).log() < -goal:
            end *= 1.1
        return math.ceil(end / h), m, arb(h), [left, right]

    def integral(self) -> list[arb]:
        m, h = self.m, self.h
        error = sum(_aliasing(m, self.D, c, h) for c in self.lines) + _truncation(m, self.D, self.nodes * h)
        error *= self._norm(self.p)
        total = [arb(0)] * len(self.p)
        for k in tracked(range(self.nodes + 1), "nodes"):  # f(-u) is the conjugate of f(u).
            with working_precision(self.bits):
                w = acb(1, k * h)
                s = m * w * w
                weight, x = (2 if k else 1) * h * m * w * s.exp() / arb.pi(), self._approximate(s)
                total = [so_far + (weight * entry).real for so_far, entry in zip(total, x, strict=True)]
                residual = self._residual(s, x)
            with working_precision(53):  # G p - x = G residual, and |G_nk| <= |w|^(D+1) roots[n] / (roots[k] |s|).
                error += abs(weight) * abs(w) ** (self.D + 1) / abs(s) * self._norm(residual)
        radii = ((root * error + self.perturbation).abs_upper() for root in self.roots)
        return [entry + arb(0, radius) for entry, radius in zip(total, radii, strict=True)]

    def _approximate(self, s: acb) -> list[acb]:
        """Points near G(s) p, by elimination. Complex balls would lose two bits at each state."""
        ups, downs = [*self.edges[::2], arb(0)], [*self.edges[1::2], arb(0)]
        leak, passed, falls, amounts = s, acb(0), [], []
        for up, down, own in zip(ups, downs, self.p, strict=True):
            inverse = 1 / (leak + up)
            fall, amount = down * inverse, (own + passed) * inverse
            falls.append(fall)
            amounts.append(amount)
            leak, passed = (s + leak * fall).mid(), up * amount
        above = acb(0)
        for n in reversed(range(len(amounts))):
            amounts[n] = above = (amounts[n] + falls[n] * above).mid()
        return amounts

    def _residual(self, s: acb, x: list[acb]) -> list[acb]:
        """p - (s - A) x."""
        pairs = zip(self.edges[::2], x, self.edges[1::2], x[1:], strict=False)
        flux = [0, *(up * below - down * above for up, below, down, above in pairs), 0]
        rows = zip(self.p, x, flux, flux[1:], strict=False)
        return [own - s * entry + (entering - leaving) for own, entry, entering, leaving in rows]
