"""Close in on the eigenvalues of a real spectrum, given a way to count them.

The proof is in the counts alone: eigenvalue k lies between any two samples with low.count <= k < high.count.
Everything else here only chooses where to sample.
"""

from bisect import bisect_right
from operator import attrgetter
from typing import NamedTuple

from flint import arb, ctx

from triterm.tridiagonal.counting import Counter

_ZERO, _ONE, _FOUR = arb(0), arb(1), arb(4)


class Sample(NamedTuple):
    x: arb  # exact
    below: int  # how many eigenvalues are less than x
    size: arb | None  # |det(T - x)|, where it has been computed


class Spectrum:
    """The samples of one symmetric matrix T, shared by all its eigenvalues.

    The eigenvalues that are sought lie between `low` and `high`.
    A bracket is narrow enough at a relative radius of 2^-bits, or at an absolute one of about `resolution`.
    """

    def __init__(self, count: Counter, low: Sample, high: Sample, bits: int, resolution: arb):
        self._count = count
        self._samples = [low, high]
        self._relative = arb(2) ** -(min(bits, ctx.prec - 8) + 2)
        self._resolution = resolution

    def enclose(self, index: int, guess: arb | None) -> arb:
        """A ball that contains the eigenvalue with this index."""
        if guess is not None and guess.is_finite():
            centre = guess.mid()
            reach = guess.rad().max(self._margin(centre))
            for x in ((centre - reach).mid(), (centre + reach).mid()):
                low, high = self._bracket(index)
                if low.x < x < high.x:
                    self._sample(x)
        low, high = self._narrow(index)
        return low.x.union(high.x)

    def _bracket(self, index: int) -> tuple[Sample, Sample]:
        # Even where rounding has put counts out of order, bisection ends with low.below <= index < high.below.
        position = bisect_right(self._samples, index, key=attrgetter("below"))
        return self._samples[position - 1], self._samples[position]

    def _margin(self, x: arb) -> arb:
        relative = abs(x) * self._relative
        return relative if relative > self._resolution else self._resolution

    def _sample(self, x: arb) -> Sample | None:
        result = self._count(x)
        if result is None:
            return None
        sample = Sample(x, *result)
        self._samples.insert(bisect_right(self._samples, x, key=attrgetter("x")), sample)
        return sample

    def _narrow(self, index: int) -> tuple[Sample, Sample]:
        counts, slack, slow_steps = None, 1, 0
        while True:
            low, high = self._bracket(index)
            if high.x - low.x <= 3 * slack * self._margin(abs(low.x).min(abs(high.x))):
                return low, high
            if counts != (low.below, high.below):
                counts = (low.below, high.below)
                best, other = _by_size(low, high)
                anchor, slow_steps = best.x, -1  # A root in the middle makes the first step look slow.
            x = None if _is_wide(low.x, high.x) else _secant(best, other, high.below - low.below)
            if x is not None:
                margin, step = slack * self._margin(x), abs(x - best.x)
                slow_steps += not _FOUR * step < abs(best.x - other.x)
                trusted = slow_steps <= 0 or (slow_steps < 3 and step < 2 * margin)
                # Aim just past the root, so that the farther end moves in and the count is not in doubt.
                x = (x + margin if high.x - x > x - low.x else x - margin).mid() if trusted else None
            if x is None or not low.x < x < high.x:
                x, slow_steps = self._bisect(low.x, high.x, anchor, slack), 0
            sample = self._sample(x)
            if sample is None and (nudged := (x + slack * self._margin(x) / 7).mid()) < high.x:
                sample = self._sample(nudged)
            if sample is None or not low.x < sample.x < high.x:
                slack *= 8  # This precision cannot resolve the margin.
            else:
                best, other = _by_size(best, sample)

    def _bisect(self, low: arb, high: arb, anchor: arb, slack: int) -> arb:
        """Halve the logarithm of the distance from zero, or else from the anchor, or else halve the interval."""
        if low < 0 < high:
            return (self._resolution * (slack if high > -low else -slack)).mid()
        for centre in (_ZERO, anchor):
            near, far = sorted((abs(low - centre).mid(), abs(high - centre).mid()))
            near = near.max(slack * self._margin(centre))
            if far > 4 * near:
                distance = (near * far).sqrt()
                return (centre + distance if centre <= low else centre - distance).mid()
        return (low + (high - low) * 0.4999).mid()  # The very middle is too often a zero of a leading minor.


def _by_size(a: Sample, b: Sample) -> tuple[Sample, Sample]:
    return (b, a) if a.size is None or (b.size is not None and b.size < a.size) else (a, b)


def _is_wide(low: arb, high: arb) -> bool:
    return bool(high > _FOUR * low if low > _ZERO else low < _FOUR * high < _ZERO)


def _secant(best: Sample, other: Sample, multiplicity: int) -> arb | None:
    """The zero of the line through two values of +-|det|^(1/m), which is smooth across a tight cluster of m."""
    if best.size is None or other.size is None:
        return None
    ratio = best.size / other.size
    if multiplicity > 1:
        ratio = ratio.root(multiplicity)
    if best.below != other.below:
        ratio = -ratio
    x = best.x + (best.x - other.x) * ratio / (_ONE - ratio)
    return x.mid() if x.is_finite() else None
