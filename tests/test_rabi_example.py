"""The example of the Rabi model, against the whole Hamiltonian as a dense matrix."""

import sys
from fractions import Fraction

import numpy as np
import pytest
from building import ROOT, run


def test_the_levels_are_those_of_the_hamiltonian():
    rows = [line.split() for line in run(sys.executable, ROOT / "examples/rabi_levels.py").splitlines()]
    lowering = np.diag(np.sqrt(np.arange(1, 80)), 1)
    H = np.kron(lowering.T @ lowering, np.eye(2)) + 0.6 * np.kron(np.eye(80), np.diag([1, -1]))
    H += 0.4 * np.kron(lowering + lowering.T, [[0, 1], [1, 0]])
    assert sorted(float(level) for _, _, level in rows)[:8] == pytest.approx(np.linalg.eigvalsh(H)[:8], abs=1e-12)
    crossing = [parity for parity, _, level in rows if abs(Fraction(level) - Fraction("0.84")) < 1e-29]
    assert crossing == ["-1", "+1"]
