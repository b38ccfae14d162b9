"""A printed midpoint and radius enclose the ball, and are as tight as asked."""

import random
from fractions import Fraction

import pytest
from flint import arb, ctx, fmpq, fmpz
from support import fraction

import triterm as tt
from triterm.cli.decimals import ball_text


def random_ball(rng, scale, radius):
    mid = fmpq(rng.randrange(-(10**60), 10**60), 10**60) * fmpq(10) ** scale
    with ctx.workprec(300):
        return arb(mid, arb(radius * fmpq(rng.randrange(1000), 1001)))


@pytest.mark.parametrize("seed", range(4))
def test_the_text_encloses_every_corner_and_is_tight(seed):
    rng = random.Random(seed)
    for _ in range(300):
        digits, scale = rng.randrange(1, 50), rng.choice([rng.randrange(-8, 55), rng.randrange(-500, 500)])
        with ctx.workprec(300):
            large = arb(
                rng.choice([-1, 1]) * fmpq(rng.choice([10**9, 10**10 - 1, rng.randrange(10**9, 10**10)]), 10**9)
            )
            size = fraction(large) * Fraction(10) ** scale
            radius = abs(fmpq(size.numerator, size.denominator)) / 10 ** (digits + 1)
            large = large * arb(10) ** scale + random_ball(rng, scale - 1000, radius)
        parts = [large, *[random_ball(rng, scale - rng.randrange(80), radius)] * rng.randrange(2)]
        rng.shuffle(parts)
        *mids, printed_radius = map(Fraction, ball_text(parts, digits))
        farthest = [abs(fraction(part) - mid) + fraction(part.rad()) for part, mid in zip(parts, mids, strict=True)]
        assert sum(distance**2 for distance in farthest) <= printed_radius**2
        assert printed_radius**2 * 100**digits <= sum(fraction(part) ** 2 for part in parts)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (5, "5"), (-1200, "-1200"), (0.375, "0.375"), (2.0**-10, "0.0009765625"), (1e15, "1e+15")],
)
def test_a_short_exact_ball_prints_exactly(value, text):
    assert ball_text([arb(value)], 10) == [text, "0"]


def test_an_exponent_may_be_huge():
    with ctx.workprec(300):
        tiny, huge = arb(10) ** -(10**20) / 3, -(arb(10) ** 10**20) * 2 / 3
    assert ball_text([tiny], 3) == [f"3.3333e-{10**20 + 1}", f"1e-{10**20 + 5}"]
    assert ball_text([tiny, huge], 3) == ["0", f"-6.6667e+{10**20 - 1}", f"2e+{10**20 - 5}"]


def test_more_digits_print_than_python_allows_an_int():
    with ctx.workdps(6000):
        assert ball_text([arb(1) / 3], 5000) == ["0." + "3" * 5002, "1e-5002"]
    assert ball_text([arb(fmpz(10) ** 5000 + 1)], 5000) == ["1" + "0" * 4999 + "1", "0"]


@pytest.mark.parametrize("ball", [arb(1, 0.001), arb(0, 1), arb(1e-30, 1e30)])
def test_a_wide_ball_is_enclosed_with_a_warning(ball):
    with pytest.warns(tt.AccuracyWarning, match="printed radius"):
        mid, radius = map(Fraction, ball_text([ball], 10))
    assert abs(fraction(ball) - mid) + fraction(ball.rad()) <= radius <= 1.2 * fraction(ball.rad())
