"""What the figures of spectra and chains show."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import binom

import triterm as tt

URN = tt.BirthDeath("N-n", "n", N=60)
STATES = np.arange(61)


def urn_law(t):
    return binom.pmf(STATES, 60, -np.expm1(-2 * t) / 2)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_a_spectrum_keeps_its_indices(ax):
    assert tt.plot.spectrum(URN, [0, 3, -1], log=True, ax=ax) is ax
    np.testing.assert_allclose(ax.lines[0].get_xydata(), [[0, np.nan], [3, 6], [60, 120]])


def test_a_spectrum_of_balls_or_of_complex_numbers(ax):
    tt.plot.spectrum(URN.eigenvalues(range(3), digits=20), ax=ax)
    tt.plot.spectrum([1 - 2j, 1 + 2j, 3], ax=ax)
    assert [line.get_xydata().tolist() for line in ax.lines] == [[[0, 0], [1, 2], [2, 4]], [[1, -2], [1, 2], [3, 0]]]
    assert ax.get_ylabel() == "Im λ"


def test_a_second_law_widens_the_range(ax):
    assert tt.plot.stationary(URN, ax=ax) is ax
    np.testing.assert_allclose(ax.lines[0].get_ydata(), urn_law(np.inf))
    tt.plot.stationary(tt.BirthDeath(1, 0, N=3), ax=ax)
    assert ax.get_ylim()[1] >= 1


def test_curves_show_the_tails_and_leave_out_zeros(ax):
    assert tt.plot.distribution(URN, ["inf", "1/100", 0], 0, log=True, ax=ax) is ax
    assert [line.get_label() for line in ax.lines] == ["t = 0", "t = 0.01", "t = ∞"]
    assert np.isnan(ax.lines[0].get_ydata()[1:]).all()
    np.testing.assert_allclose(ax.lines[1].get_ydata(), urn_law(0.01), rtol=1e-9)
    assert ax.get_yscale() == "log" and ax.get_ylim()[0] < 1e-120


@pytest.mark.parametrize(("times", "scale"), [([1, 2, 3], "linear"), ([0.1, 1, 10], "log"), ([0, 1, 100], "linear")])
def test_a_heat_map_has_time_along_x(times, scale, ax):
    assert tt.plot.distribution_map(URN, times, 0, ax=ax) is ax
    np.testing.assert_allclose(ax.collections[0].get_array().T, [urn_law(t) for t in times], rtol=1e-9)
    assert (ax.get_xscale(), ax.get_xlim(), ax.get_ylim()) == (scale, (times[0], times[-1]), (-0.5, 60.5))


def test_the_passage_density(ax):
    t = np.linspace(0, 5, 6)
    assert tt.plot.first_passage(tt.BirthDeath(1, 0, N=2), t, 0, 2, density=True, ax=ax) is ax
    np.testing.assert_allclose(ax.lines[0].get_ydata(), t * np.exp(-t))


def test_a_law_that_is_zero_throughout_has_no_log_scale(ax):
    with pytest.raises(ValueError, match="log scale"):
        tt.plot.first_passage(tt.BirthDeath(1, 0, N=2), [1, 2], 1, 0, log=True, ax=ax)


@pytest.mark.parametrize(
    ("figure", "arguments", "message"),
    [
        (tt.plot.spectrum, (3,), "source"),
        (tt.plot.stationary, ([0.5, 0.5],), "chain"),
        (tt.plot.stationary, (tt.VacillatingVoter(5, [0.1, 0.2]),), "one chain at a time"),
        (tt.plot.distribution, (URN, [], 0), "t must"),
        (tt.plot.distribution, (URN, [1, np.nan], 0), "t"),
        (tt.plot.distribution, (URN, [1, "1+1i"], 0), "t must be real"),
        (tt.plot.distribution_map, (URN, [1, np.inf], 0), "finite"),
        (tt.plot.distribution_map, (URN, 1, 0), "two different times"),
    ],
)
def test_bad_arguments_are_named(figure, arguments, message, ax):
    with pytest.raises((TypeError, ValueError), match=message):
        figure(*arguments, ax=ax)
