"""What a user does first, on an installed wheel, against closed forms. Any arguments are the kernels expected."""

import math
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from flint import arb, ctx, fmpq

import triterm as tt
from triterm._native import core
from triterm.cli import main


def doubles() -> None:
    angles = np.linspace(0.1, 3, 37)
    chebyshev = tt.Recurrence("1", "2x", "1", params={"x": np.cos(angles)})
    np.testing.assert_allclose(chebyshev.term(100), np.sin(101 * angles) / np.sin(angles), rtol=0, atol=1e-10)

    laplacian = 2 - 2 * np.cos(np.arange(1, 201) * math.pi / 201)
    np.testing.assert_allclose(tt.eigvals_tridiagonal([2] * 200, [-1] * 199), laplacian, rtol=0, atol=1e-13)
    np.testing.assert_allclose(tt.BirthDeath("2(N-n)", "n", N=200).eigenvalues(), 3 * np.arange(201), rtol=1e-12)

    # With q = a alpha beta and epsilon = 0, HeunG is 2F1(1, 1; 2; z).
    z = np.linspace(-5, 5, 300) + 0.5j
    np.testing.assert_allclose(tt.heun_g(4, 4, 1, 1, 2, 1, z), -np.log(1 - z) / z, rtol=1e-11)


def proofs() -> None:
    apery = tt.Recurrence("(j+1)^3", "34j^3+51j^2+27j+5", "j^3")
    assert apery.term(30, exact=True) == sum((math.comb(30, k) * math.comb(30 + k, k)) ** 2 for k in range(31))
    for k, ball in enumerate(tt.BinaryChoice(30, "1/3", "1/5", 2, 2).eigenvalues(digits=40)):
        rate = k * Fraction(8, 15) + 2 * k * (k - 1)
        with ctx.workprec(400):
            assert ball.contains(fmpq(rate.numerator, rate.denominator)) and ball.rad() < 1e-36
    ball = tt.heun_g(4, 4, 1, 1, 2, 1, -1, digits=40)
    with ctx.workprec(400):
        assert ball.overlaps(arb(2).log()) and ball.rad() < 1e-39


def command() -> None:
    words = ["spectrum", "binary-choice", "-N", "4", "--eps1", "0.25", "--eps2", "0.5", "--mu1", "2", "--mu2", "2"]
    table = CliRunner().invoke(main, [*words, "--digits", "20"], catch_exceptions=False).stdout
    assert [round(float(row.split()[1]), 9) for row in table.splitlines()[1:]] == [0, 0.75, 5.5, 14.25, 27], table


assert Path(__file__).resolve().parents[1] not in Path(tt.__file__).resolve().parents, "this is the checkout's triterm"
assert (Path(tt.get_include()) / "triterm.h").is_file()
kernels = core.usable_kernels()
assert kernels == (sys.argv[1:] or kernels), kernels
for kernel in kernels:
    core.use_kernel(kernel)
    doubles()
proofs()
command()
print(f"Python {sys.version.split()[0]} on {sys.platform}, NumPy {np.__version__}: {', '.join(kernels)}")
