"""p(t) = exp(t A) p in balls: by uniformization, squaring, a contour integral or modes, whichever is cheapest.

edges is (up_0, down_1, up_1, ...), each exactly zero or positive. The choice is a heuristic; each method is a proof.
"""

import math
from itertools import accumulate, pairwise
from operator import mul

from flint import arb, arb_mat, ctx

from triterm.arithmetic.errors import TooCostlyError, UndecidedError
from triterm.arithmetic.numbers import binary_exponent, power_of_two
from triterm.arithmetic.precision import working_precision
from triterm.arithmetic.progress import report, tracked
from triterm.chains.contour import Contour
from triterm.recurrence.exponential import Banded, reached_from, slow_modes

_MOST_SECONDS = 3600  # Of estimated work, for one time at one precision.


def enclose_distribution(edges: list[arb], start: list[arb], t: arb, bits: int, negligible: float) -> list[arb]:
    """The entries aim at so many bits, or at a radius of negligible. A state that cannot be reached gets an exact 0."""
    reached = reached_from(start, [0, *edges[::2]], [*edges[1::2], 0])
    low, high = reached.index(True), len(reached) - reached[::-1].index(True)
    edges, p = [rate * t for rate in edges[2 * low : 2 * high - 2]], start[low:high]  # From here on the time is 1.
    pace = max((up + down).abs_upper() for up, down in zip([*edges[::2], 0], [arb(0), *edges[1::2]], strict=True))
    if not pace.is_zero():
        p = _relaxed(edges) or _cheapest(edges, p, pace, reached[low:high], bits, negligible)
    return [p[n - low] if reached[n] else arb(0) for n in range(len(start))]


def _relaxed(edges: list[arb]) -> list[arb] | None:
    """The stationary law, if no rate is zero and the chain has come within the working precision of it.

    |P_n / pi_n - 1| <= exp(-lam_1) / min(pi), and 1 / lam_1 <= the sum of F_n (1 - F_n) / (pi_n up_n), F = cumsum(pi).
    """
    if not all(rate > 0 for rate in edges):
        return None
    ups, weights = edges[::2], [arb(1)]
    for up, down in zip(ups, edges[1::2], strict=True):
        weights.append(weights[-1] * up / down)
    below, above = list(accumulate(weights)), list(accumulate(reversed(weights)))[::-1]
    law = [weight / below[-1] for weight in weights]
    time = sum(below[n] * above[n + 1] / (weights[n] * up) for n, up in enumerate(ups)) / below[-1]
    distance = (-1 / time.abs_upper()).exp() / min(share.abs_lower() for share in law)
    return [share * arb(1, distance.abs_upper()) for share in law] if distance < power_of_two(-ctx.prec) else None


def _cheapest(
    edges: list[arb], p: list[arb], pace: arb, reached: list[bool], bits: int, negligible: float
) -> list[arb]:
    size, doublings = len(p), max(binary_exponent(pace), 0)
    mean = 2.0 ** min(doublings, 200)
    jumps = mean + math.sqrt(2 * mean * (ctx.prec + size)) + ctx.prec + size
    by_jumps = 3e-6 * jumps * size * (1 + (ctx.prec / 1500) ** 1.6)
    # Squaring has relative errors, and so does not need the precision that tiny entries make the contour ask for.
    squaring_bits = min(ctx.prec, bits + ctx.prec**2 // 16384 + 32) + 2 * doublings
    by_squaring = 6e-8 * (doublings + 2 * math.sqrt(squaring_bits)) * size**3 * (1 + (squaring_bits / 300) ** 1.6)
    by_stages = 1e-6 * size**2 * (1 + (ctx.prec / 1500) ** 1.6)
    if by_stages < min(by_jumps, by_squaring, _MOST_SECONDS) and (result := _one_way(edges, p)):
        return result
    contour = Contour(edges, p) if min(by_jumps, by_squaring) > 0.05 else None
    # Once the precision has had to rise, the contour is likely to need more passes still.
    by_contour = contour.seconds * min(max(ctx.prec / (bits + 64), 1), 8) if contour else math.inf
    seconds = min(by_jumps, by_squaring, by_contour)
    if result := _by_slow_modes(edges, p, min(seconds, _MOST_SECONDS)):
        return result
    if seconds > _MOST_SECONDS:
        raise TooCostlyError(f"the distribution in balls would take above the limit of about {_MOST_SECONDS} seconds")
    if contour and seconds == by_contour:
        return contour.integral()
    if seconds == by_jumps:
        return _uniformized(edges, p, pace, reached, negligible)
    with working_precision(squaring_bits):
        return _squared(edges, p, pace)


def _one_way(edges: list[arb], p: list[arb]) -> list[arb] | None:
    """P_n as a sum of exp(-rate_k) over k <= n, if the chain moves one way only and its rates are well apart."""
    if not all(down.is_zero() for down in edges[1::2]):
        mirrored = _one_way(edges[::-1], p[::-1]) if all(up.is_zero() for up in edges[::2]) else None
        return mirrored and mirrored[::-1]
    rates = [*edges[::2], arb(0)]
    # The terms cancel, which would magnify the radii of wide input balls, and without bound for close rates.
    if any(not x.is_exact() and x.rel_accuracy_bits() < ctx.prec - 32 for x in rates + p):
        return None
    if not all(b - a > 0.125 for a, b in pairwise(sorted(rates, key=arb.mid))):
        return None
    decays, result = [(-rate).exp() for rate in rates], []
    shares: list[arb] = []
    for n in tracked(range(len(p)), "states"):
        shares = [rates[n - 1] * share / (rates[n] - rate) for share, rate in zip(shares, rates, strict=False)]
        shares.append(p[n] - sum(shares))
        result.append(sum(map(mul, shares, decays), arb(0)))
    return result


def _by_slow_modes(edges: list[arb], p: list[arb], seconds: float) -> list[arb] | None:
    """By the modes that have not died, if they are few and no rate is zero but those out of the two ends.

    An end that absorbs has gained sum_n h_n (p_n - P_n), where h_n is the probability of ending there from n.
    """
    ups, downs = [*edges[::2], arb(0)], [arb(0), *edges[1::2]]
    low, high = int(ups[0].is_zero()), len(p) - downs[-1].is_zero()
    ups, downs, start = ups[low:high], downs[low:high], p[low:high]
    if len(start) < 2:
        return None
    inner = Banded([arb(0), *ups[:-1]], [-up - down for up, down in zip(ups, downs, strict=True)], [*downs[1:], arb(0)])
    try:
        found = slow_modes(inner, start, seconds)
    except UndecidedError:
        return None
    if not found or not all(entry.is_finite() for entry in found):
        return None
    to_first = to_last = [arb(1)] * len(start)
    if low and high < len(p):
        if not ups[-1] > 0:
            return None
        # h_{n+1} - h_n is proportional to the product of down_k / up_k up to n.
        steps = list(accumulate((down / up for up, down in zip(ups, downs, strict=True)), mul, initial=arb(1)))
        below, above = list(accumulate(steps)), list(accumulate(reversed(steps)))[::-1]
        to_first, to_last = ([share / below[-1] for share in side] for side in (above[1:], below[:-1]))

    def absorbed(end: list[arb], chances: list[arb]) -> list[arb]:
        rows = list(zip(chances, start, found, strict=True))
        return [own + sum(h * (before - after) for h, before, after in rows) for own in end]

    return [*absorbed(p[:low], to_first), *found, *absorbed(p[high:], to_last)]


def _jump_chain(edges: list[arb], pace: arb) -> tuple[list[arb], list[arb], list[arb]]:
    """The stochastic matrix B = 1 + A/pace: what each state gets from below, from itself and from above."""
    ups, downs = [rate / pace for rate in edges[::2]], [rate / pace for rate in edges[1::2]]
    stays = [1 - up - down for up, down in zip([*ups, 0], [arb(0), *downs], strict=True)]
    return [arb(0), *ups], stays, [*downs, arb(0)]


def _poisson_tail(weight: arb, mean: arb, k: int) -> arb:
    """Bound the sum of the Poisson weights after the k-th, which is weight: each is at most mean/(k+1) of the last."""
    ratio = mean / (k + 1)
    return (weight * ratio / (1 - ratio)).abs_upper() if ratio < 1 else arb(1)


def _uniformized(edges: list[arb], p: list[arb], pace: arb, reached: list[bool], negligible: float) -> list[arb]:
    """exp(A) p is the sum of Poisson(k; pace) B^k p, and no entry of B^k p exceeds 1."""
    pace = (pace * 1.0625).abs_upper()  # Keeps the diagonal of B away from zero, and so accurate.
    rises, stays, falls = _jump_chain(edges, pace)
    weight, total, k = (-pace).exp(), [arb(0)] * len(p), 0
    while True:
        total = [so_far + weight * now for so_far, now in zip(total, p, strict=True)]
        if k % 16 == 15 and k > pace:
            tail = _poisson_tail(weight, pace, k)
            least = min(entry.mid() for entry, is_reached in zip(total, reached, strict=True) if is_reached)
            if tail < negligible or tail < least * power_of_two(-ctx.prec):
                return [entry + arb(0, tail) for entry in total]
        rows = zip(rises, [0, *p], stays, p, falls, [*p[1:], 0], strict=False)
        p = [rise * below + stay * here + fall * above for rise, below, stay, here, fall, above in rows]
        k += 1
        weight = weight * pace / k
        report("jumps", k, max(k + 1, int(float(pace)) + len(p)))


def _squared(edges: list[arb], p: list[arb], pace: arb) -> list[arb]:
    """exp(A) = exp(A / 2^s)^(2^s), with the short step by uniformization. Nothing is subtracted."""
    size, terms = len(p), math.isqrt(ctx.prec) + 2
    pace = (pace * 1.0625).abs_upper()
    squarings = max(binary_exponent(pace) + terms, 0)
    mean = pace * power_of_two(-squarings)
    B, identity = arb_mat(size, size), arb_mat(size, size)
    for n, row in enumerate(zip(*_jump_chain(edges, pace), strict=True)):
        identity[n, n] = 1
        for m, entry in enumerate(row, n - 1):
            if 0 <= m < size:
                B[n, m] = entry
    step = identity
    for k in range(terms, 0, -1):
        step = identity + B * step * (mean / k)
    step *= (-mean).exp()
    # B^k[n, m] <= 2^k times the product of B along the way from m to n, as a walk must take each of those steps.
    tail = _poisson_tail((2 * mean) ** terms / arb.fac_ui(terms), 2 * mean, terms)
    for m in range(size):
        step[m, m] += arb(0, tail)
        for way, states in ((1, range(m + 1, size)), (-1, range(m - 1, -1, -1))):
            bound = tail
            for n in states:
                bound = (bound * B[n, n - way]).abs_upper()
                step[n, m] += arb(0, bound)
    for done in range(1, squarings + 1):
        step *= step
        report("squarings", done, squarings)
    return list((step * arb_mat(size, 1, p)).entries())
