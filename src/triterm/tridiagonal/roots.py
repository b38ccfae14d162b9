"""All roots of a monic polynomial in balls. Only `Roots.enclose` makes a claim; docs/proofs/complex.md says why."""

import math
from collections.abc import Callable
from functools import reduce
from itertools import pairwise

from flint import acb, acb_poly, arb, ctx

from triterm.arithmetic.progress import tracked

_ZERO, _ONE = acb(0), acb(1)


def box(centre: acb, radius: arb) -> acb:
    """A ball around the disc."""
    error = arb(0, radius.upper())
    return centre + acb(error, error)


def components(count: int, touch: Callable[[int, int], bool]) -> list[list[int]]:
    """The connected components of a graph on range(count)."""
    found, unseen = [], list(range(count))
    while unseen:
        group = [unseen.pop()]
        for i in group:
            if near := [j for j in unseen if touch(i, j)]:
                group += near
                unseen = sorted(set(unseen).difference(near))
        found.append(group)
    return found


class Roots:
    """One exact point for each root. value(z) must enclose the polynomial at z."""

    def __init__(self, poly: acb_poly, value: Callable[[acb], acb], points: list[acb]) -> None:
        """Unless there is a point for each root, they are made afresh."""
        self.poly, self.value, self.points = poly, value, points
        if len(points) != (degree := poly.degree()):
            self.points = _scattered(poly, (-poly[degree - 1] / degree).mid(), degree, 0.7)[0]

    def enclose(self) -> list[acb]:
        """Balls that hold the roots, one each, counted with multiplicity.

        With W_i = p(z_i) / prod(z_i - z_j), the roots are the eigenvalues of diag(z) - W (1 ... 1). By Gershgorin,
        each connected component of k discs |z - z_i + W_i| <= (n - 1) |W_i| holds exactly k of them.
        """
        others = len(self.points) - 1
        discs = [box(z - W, others * abs(W)) for z, W in zip(self.points, self._corrections(), strict=True)]
        balls = list(discs)
        if not all(disc.is_finite() for disc in discs):
            return [box(_ZERO, arb("inf"))] * len(discs)
        groups = components(len(discs), lambda i, j: discs[i].overlaps(discs[j]))
        for group in groups:
            hull = reduce(acb.union, (discs[i] for i in group))
            for i in group:
                balls[i] = hull
        if all(c.imag.is_zero() for c in self.poly.coeffs()):
            # The conjugate of a root is a root, so it lies in a disc that meets the mirror image of the root's own.
            alone = {group[0] for group in groups if len(group) == 1}
            for i in alone:
                image = discs[i].conjugate()
                met = [j for j, disc in enumerate(discs) if disc.overlaps(image)]
                if met == [i]:
                    balls[i] = acb(discs[i].real)
                elif len(met) == 1 and met[0] in alone and met[0] > i:
                    balls[met[0]] = balls[i].conjugate(exact=True)
        return balls

    def _corrections(self) -> list[acb]:
        points = self.points
        return [
            self.value(z) / math.prod([z - w for w in points if w is not z], start=_ONE)
            for z in tracked(points, "proving eigenvalues")
        ]

    def improve(self, bits: int, may_cluster: bool) -> None:
        """Take Ehrlich-Aberth steps until each point has so many bits, or is as good as the precision can tell."""
        points, slope = self.points, self.poly.derivative()
        active, small = list(range(len(points))), arb(2) ** -bits
        for sweep in range(60 + 4 * len(points)):
            if sweep & (sweep - 1) == 0 and (sweep >= 4 or (may_cluster and sweep == 0)):
                active = sorted({*active, *self._restart_clusters(set(active))})
            unsettled = []
            for i in tracked(active, "refining eigenvalues"):
                z = points[i]
                if _is_noise(value := self.value(z)):
                    continue
                with ctx.workprec(min(ctx.prec, 64 << sweep)):  # This sum matters only to the third order.
                    repulsion = sum([_ONE / (z - w) for w in points if w is not z], _ZERO)
                step = (_ONE / (slope(z).mid() / value.mid() - repulsion.mid())).mid()
                points[i] = (z - step if step.is_finite() else z + _turn(i) * small * (abs(z) + small)).mid()
                if not abs(step) < small * abs(z):
                    unsettled.append(i)
            if not (active := unsettled):
                return

    def _restart_clusters(self, active: set[int]) -> list[int]:
        """Points approach a cluster only linearly. Put them at once where its Taylor coefficients say it is."""
        points, moved = self.points, []
        reach = [(len(points) * abs(W)).upper() for W in self._corrections()]
        discs = [box(z, radius) for z, radius in zip(points, reach, strict=True)]

        def touch(i: int, j: int) -> bool:
            return bool(discs[i].contains(points[j]) and discs[j].contains(points[i]))

        for group in components(len(points), touch):
            if len(group) == 1 or active.isdisjoint(group):
                continue
            centres = [_centre(self.poly, [points[i] for i in group])]
            if any(discs[i].contains(0) for i in group):
                centres.append(_ZERO)
            angle = math.sqrt(0.5 + group[0])  # Two groups may choose the same circles, but not the same points.
            trials = [(*_scattered(self.poly, centre, len(group), angle), centre) for centre in centres]
            fresh, height, centre = min(trials, key=lambda trial: trial[1])
            if abs(height - sum(_log2(points[i] - centre) for i in group)) > 2 * len(group):
                moved += group
                for i, z in zip(group, fresh, strict=True):
                    points[i] = z
        return moved


def _is_noise(value: acb) -> bool:
    return not abs(value.mid()) > 2 * value.rad()


def _turn(angle: float) -> acb:
    return acb(math.cos(angle), math.sin(angle))


def _log2(x: acb) -> float:
    """Of an upper bound of |x|, roughly."""
    mantissa, exponent = x.abs_upper().man_exp()
    return math.log2(int(mantissa)) + int(exponent) if mantissa else -math.inf


def _centre(poly: acb_poly, points: list[acb]) -> acb:
    """A cluster of m roots has one simple root of the (m - 1)-th derivative near its mean."""
    for _ in points[1:]:
        poly = poly.derivative()
    slope, z = poly.derivative(), (sum(points, _ZERO) / len(points)).mid()
    for _ in range(ctx.prec.bit_length()):
        value = poly(z)
        if _is_noise(value) or not (step := value / slope(z)).is_finite():
            break
        z = (z - step).mid()
    return z


def _scattered(poly: acb_poly, centre: acb, count: int, angle: float) -> tuple[list[acb], float]:
    """Starts for the count roots nearest the centre, and log2 of the product of their distances from it.

    They lie on the circles of the Newton polygon (Bini, Numer. Algorithms 13, 1996).
    """
    heights = [_log2(c) for c in poly(acb_poly([centre, 1])).coeffs()]
    least = max(_log2(centre) - ctx.prec + 16, -(2.0**40))  # Points that are nearer could round to the same one.
    hull: list[int] = []
    for k in (k for k, height in enumerate(heights) if height > -math.inf):
        while len(hull) > 1:
            i, j = hull[-2:]
            if (heights[j] - heights[i]) * (k - i) > (heights[k] - heights[i]) * (j - i):
                break
            hull.pop()
        hull.append(k)
    circles = [(least, hull[0]), *(((heights[i] - heights[j]) / (j - i), j - i) for i, j in pairwise(hull))]
    points: list[acb] = []
    total = 0.0
    for height, size in circles:
        height, size, offset = max(height, least), min(size, count - len(points)), len(points) + angle
        radius = arb(2) ** height
        points += [(centre + radius * _turn(offset + math.tau * k / size)).mid() for k in range(size)]
        total += height * size
    return points, total
