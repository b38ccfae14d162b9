"""What the figures of Heun functions show."""

import subprocess
import sys

import numpy as np
import pytest
from heun_support import CLOSED, closed_form
from matplotlib.figure import Figure

import triterm as tt


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_matplotlib_is_not_imported_with_triterm():
    code = "import sys, triterm.cli; triterm.plot.heun_curve; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_missing_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="extra 'plot'"):
        tt.plot.heun_curve(tt.heun_g, CLOSED, (-1, 0))


def test_a_curve_breaks_at_poles_and_has_both_parts_on_a_cut(ax):
    assert tt.plot.heun_curve(tt.heun_g, CLOSED, (-3, "6.1"), ax=ax) is ax
    (x, real), (_, imag) = (line.get_data() for line in ax.lines[:2])
    assert x[np.isnan(real)].tolist() == [1, 4]
    assert np.isnan(imag[x < 1]).all()
    drawn = np.isfinite(real)
    np.testing.assert_allclose((real + 1j * np.nan_to_num(imag))[drawn], closed_form(x[drawn] + 1e-30j), rtol=1e-10)
    assert ax.get_ylim()[1] < np.nanmax(real) / 5


def test_a_real_curve_is_one_line(ax):
    assert len(tt.plot.heun_curve(tt.maple.HeunTPrime, (1, 2, 3), (-1, 1), ax=ax).lines) == 1


def test_a_portrait_has_the_colours_of_the_phase(ax):
    """exp(z) is positive along the real axis, and turns by a third from one row of pixels to the next."""
    tt.plot.heun_phase(tt.heun_b, (1, 0, 1, -1, 0), (-1 - np.pi * 1j, 1 + np.pi * 1j), points=3, ax=ax)
    blue, red, green = 2, 0, 1
    assert ax.images[0].origin == "lower"
    assert ax.images[0].get_array().argmax(axis=2).tolist() == [[blue] * 3, [red] * 3, [green] * 3]


def test_a_portrait_shows_cuts_and_singular_points(ax):
    assert tt.plot.heun_phase(tt.heun_g, ("1+2i", *CLOSED[1:]), (4 + 4j, -4 - 4j), points=20, ax=ax) is ax
    drawn = [line.get_xydata() @ [1, 1j] for line in ax.lines]
    assert [points[0] for points in drawn if len(points) == 1] == [1, 1 + 2j]
    for start, end in (points for points in drawn if len(points) == 2):
        assert abs(end) > 6 and np.angle(end) == pytest.approx(np.angle(start))
    assert ax.get_xlim() == ax.get_ylim() == (-4, 4)


@pytest.mark.parametrize(
    ("figure", "arguments", "name"),
    [
        (tt.plot.heun_curve, (np.sin, CLOSED, (0, 1)), "function"),
        (tt.plot.heun_curve, (tt.heun_g, CLOSED, (0, 1j)), "interval"),
        (tt.plot.heun_curve, (tt.heun_g, CLOSED, (0, np.inf)), "interval"),
        (tt.plot.heun_curve, (tt.heun_g, ([1, 2], *CLOSED[1:]), (0, 1)), "parameters"),
        (tt.plot.heun_phase, (tt.heun_g, CLOSED, (0, 1)), "corners"),
        (tt.plot.heun_phase, (tt.heun_g, CLOSED, 1j), "corners"),
    ],
)
def test_bad_arguments_are_named(figure, arguments, name, ax):
    with pytest.raises((TypeError, ValueError), match=name):
        figure(*arguments, ax=ax)
