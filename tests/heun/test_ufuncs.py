"""The Heun functions over arrays."""

import pickle
import warnings

import dask.array
import numpy as np
import pytest
import xarray
from heun_support import CLOSED, PARAMETERS, REACH, assert_floats_agree, closed_form, pair, square

import triterm as tt

either = pytest.mark.parametrize("function", [tt.heun_g, tt.ufuncs.heun_g], ids=["function", "ufunc"])


@pytest.mark.parametrize("letter", "gcdbt")
def test_each_function_has_a_true_ufunc(letter):
    z = square(REACH[letter], 100)
    for function in pair(letter):
        ufunc = getattr(tt.ufuncs, function.__name__)
        assert isinstance(ufunc, np.ufunc) and (ufunc.nin, ufunc.nout) == (len(PARAMETERS[letter]) + 1, 1)
        assert ufunc(*PARAMETERS[letter], z) == pytest.approx(function(*PARAMETERS[letter], z), rel=1e-11)
        for each in function, ufunc:
            assert pickle.loads(pickle.dumps(each)) is each


@either
def test_every_argument_broadcasts(function):
    arguments = [np.reshape([x, x + 0.125], (2,) + (1,) * k) for k, x in enumerate([*CLOSED, -1.5])]
    values = function(*arguments)
    assert values.shape == (2,) * 7
    alone = [tt.heun_g(*point) for point in np.broadcast(*arguments)]
    assert values.ravel() == pytest.approx(alone, rel=1e-11)


@either
def test_layouts_and_types(function):
    x = -np.arange(600.0).reshape(20, 30)
    for z in x.T, x[::-2, ::3], x.astype(np.float32), x.astype(int), x.astype(">f8"), x.tolist(), x[:0]:
        values = function(*CLOSED, z)
        assert values.dtype == float
        np.testing.assert_allclose(values, closed_form(np.asarray(z, float)), rtol=2e-12)


@either
def test_out(function):
    z = square(5, 200)
    expected, out = closed_form(z), np.zeros(400, complex)
    target = out[::2]
    assert function(*CLOSED, z, out=target) is target
    np.testing.assert_allclose(target, expected, rtol=1e-11)
    assert not out[1::2].any()
    assert function(*CLOSED, z, out=(z,)) is z
    np.testing.assert_allclose(z, expected, rtol=1e-11)
    with pytest.raises(ValueError):
        function(*CLOSED, z, out=np.empty(3, complex))
    with pytest.raises(TypeError):
        function(*CLOSED, z, out=np.empty(200))


@either
def test_xarray_keeps_its_labels(function):
    z = xarray.DataArray([-12.0, -5.0], coords={"z": [-12, -5]})
    q = xarray.DataArray([2.25, 1, 0], dims="q")
    values = function(4, q, *CLOSED[2:], z)
    assert dict(values.sizes) == {"q": 3, "z": 2}
    assert float(values.sel(z=-5).isel(q=0)) == pytest.approx(1 / 9, rel=1e-12)


@either
def test_dask_arrays_stay_lazy(function):
    z = square(10, 1000)
    values = function(*CLOSED, dask.array.from_array(z, chunks=300))
    assert isinstance(values, dask.array.Array) and values.dtype == complex
    np.testing.assert_allclose(values.compute(), closed_form(z), rtol=1e-11)


@either
def test_a_ufunc_keeps_the_promise_where_doubles_fail(function):
    """(1 - z)^-12 = 2F1(12, 1/2; 1/2; z) falls far below the other solution."""
    z = -np.geomspace(1, 1e4, 5)
    np.testing.assert_allclose(function(2, 12, 12, 0.5, 0.5, 13, z), (1 - z) ** -12, rtol=1e-11)


@either
@pytest.mark.parametrize("count", [3, 500])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1.0, 7.0])
def test_one_bad_point_spoils_no_other(function, count, bad):
    z = np.linspace(-9, 0.5, count)
    expected = closed_form(z)
    z[1] = bad
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        values = function(*CLOSED, z)
    assert not np.isfinite(values[1])
    np.testing.assert_allclose(np.delete(values, 1), np.delete(expected, 1), rtol=1e-11)


@pytest.mark.parametrize("position", range(6))
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_one_bad_parameter_spoils_no_other_point(position, bad):
    parameters = [np.full(20, float(value)) for value in CLOSED]
    parameters[position][7] = bad
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        values = tt.heun_g(*parameters, -5)
    assert np.isnan(values[7])
    np.testing.assert_allclose(np.delete(values, 7), 1 / 9, rtol=1e-12)


@pytest.mark.parametrize("letter", "gcdbt")
def test_a_value_alone_and_among_many(letter, kernel):
    z = square(REACH[letter], 20_000)
    for function in pair(letter):
        values, errors = function(*PARAMETERS[letter], z, error=True)
        for k in range(0, len(z), 1000):
            value, error = function(*PARAMETERS[letter], z[k], error=True)
            assert abs(value - values[k]) <= 10 * (error + errors[k]) <= 1e-8 * abs(value)
    assert_floats_agree(letter, PARAMETERS[letter], z[0])


def test_the_same_bits_for_any_workers(kernel):
    z = square(20, 200_000)
    scattered = [value + square(0.25, 2000, seed) for seed, value in enumerate(PARAMETERS["g"])]
    for arguments in (*PARAMETERS["g"], z), (*scattered, z[:2000]):
        one = tt.heun_g(*arguments, workers=1)
        for workers in 2, 5, None:
            assert tt.heun_g(*arguments, workers=workers).tobytes() == one.tobytes()


def test_nan_in_a_list_of_mixed_types():
    values = tt.heun_g(*CLOSED, [-5, np.nan, 3j, np.float64(-12)])
    np.testing.assert_allclose(values, [1 / 9, np.nan, closed_form(3j), 1 / 26], rtol=1e-12)
