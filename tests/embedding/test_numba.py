"""The Heun functions inside Numba's compiled code."""

import cmath
import math
import sys

import numpy as np
import pytest
from building import ROOT, run

import triterm as tt

numba = pytest.importorskip("numba")

EXAMPLES = ROOT / "examples"


def python(*arguments):
    return run(sys.executable, *arguments)


def closed_form(z):
    return 2 / (cmath.sqrt(4 - z) * (1 - z))


@numba.njit
def general(gamma, z):
    return tt.heun_g(4, 2.25, 1.5, 1.5, gamma, 2, z)


def test_importing_triterm_does_not_import_numba():
    script = "import sys, triterm; triterm.heun_t(1, 2, 3, 4, 5, 0.5); print({'numba', 'llvmlite'} & set(sys.modules))"
    assert python("-c", script) == "set()\n"


@pytest.mark.parametrize("z", [-5, -0.25, np.float32(0.5), 3 + 2j, np.complex64(-7j)])
def test_the_result_is_real_if_every_argument_is(z):
    value = general(0.5, z)
    assert type(value) is (complex if np.iscomplexobj(z) else float)
    assert value == pytest.approx(closed_form(complex(z)), rel=1e-12)


def test_all_ten_functions_agree_with_their_balls():
    def all_ten(z, digits=None):
        p = (0.7, 0.6, 1.4, 0.8, 0.4)
        return [
            getattr(tt, f"heun_{kind}{suffix}")(*((2.5, *p) if kind == "g" else p), z, digits=digits)
            for kind in "gcdbt"
            for suffix in ("", "_prime")
        ]

    @numba.njit
    def compiled(z):
        p = (0.7, 0.6, 1.4, 0.8, 0.4)
        return (
            *(tt.heun_g(2.5, *p, z), tt.heun_g_prime(2.5, *p, z), tt.heun_c(*p, z), tt.heun_c_prime(*p, z)),
            *(tt.heun_d(*p, z), tt.heun_d_prime(*p, z), tt.heun_b(*p, z), tt.heun_b_prime(*p, z)),
            *(tt.heun_t(*p, z), tt.heun_t_prime(q=0.7, alpha=0.6, gamma=1.4, delta=0.8, epsilon=0.4, z=z)),
        )

    assert list(compiled(-2 + 1j)) == pytest.approx([complex(ball) for ball in all_ten(-2 + 1j, 17)], rel=1e-12)


def test_a_signed_zero_chooses_the_side_of_a_cut():
    above, below = general(0.5, complex(8, 0.0)), general(0.5, complex(8, -0.0))
    assert (above, below) == pytest.approx((-1j / 7, 1j / 7), rel=1e-12)


def test_arrays_broadcast():
    z = np.array([[-5.0, -1.0, 0.5]])
    assert general(np.full((2, 1), 0.5), z) == pytest.approx(np.tile(2 / (np.sqrt(4 - z) * (1 - z)), (2, 1)), rel=1e-12)


def test_a_point_without_a_value_warns_as_in_python():
    with pytest.warns(RuntimeWarning, match="gamma"):
        assert math.isnan(general(-1.0, 0.5))
    with pytest.warns(RuntimeWarning, match="complex"):
        assert math.isnan(general(0.5, 8.0))


def test_a_parallel_loop_escalates_to_balls():
    """Here HeunC is 1F1(3/2; 3/2; -z) = exp(-z), which doubles lose beside the other solution."""

    @numba.njit(parallel=True)
    def decaying(z):
        values = np.empty_like(z)
        for k in numba.prange(len(z)):
            values[k] = tt.heun_c(1.5, 1.5, 1.5, 0, 1, z[k])
        return values

    z = np.linspace(60, 90, 8) + 1j
    assert decaying(z) == pytest.approx(np.exp(-z), rel=1e-11, abs=0)


def test_a_cached_function_runs_in_a_new_process(tmp_path):
    script = tmp_path / "cached.py"
    script.write_text(
        "import numba, triterm as tt\n"
        "@numba.njit(cache=True)\n"
        "def f(z): return tt.heun_g(4, 2.25, 1.5, 1.5, 0.5, 2, z)\n"
        "print(round(9 * f(-5.0), 11), sum(f.stats.cache_hits.values()))\n"
    )
    assert [python(script), python(script)] == ["1.0 0\n", "1.0 1\n"]


def test_the_example_integrates_the_closed_form():
    assert float(python(EXAMPLES / "numba_energy.py")) == pytest.approx(10 / 9 - 4 / 9 * math.log(8 / 3), rel=1e-11)
