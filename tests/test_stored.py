"""Pickles that version 0.1 wrote still open. The file is never written again: a new format gets a file of its own."""

import base64
import json
import pickle
from fractions import Fraction
from pathlib import Path

import flint
import pytest
from support import Gaussian, assert_encloses

import triterm as tt

STORED = json.loads(Path(__file__).with_name("stored_0_1.json").read_text())


def load(name):
    return pickle.loads(base64.b64decode(STORED[name]))


def test_recurrences_and_chains():
    assert load("recurrence").terms(3).tolist() == [1, 0.5, -0.125]
    assert load("chain").eigenvalues() == pytest.approx([0, 3, 6, 9])
    assert load("binary").rates()[0].tolist() == [3, 6, 5, 0]
    assert load("voter").eigenvalues() == pytest.approx([0, 2, 4, 6, 8])
    assert load("chain.recurrence").eigenvalues(1) == pytest.approx([0, 5])


def test_equations():
    assert load("chain.heun").a == flint.fmpq(3, 2)
    assert (load("general").a, load("confluent").epsilon) == (9, 5)
    assert load("series").term(1, exact=True) == flint.fmpq(1, 4)  # (alpha - q)/delta
    assert load("ufunc") is tt.ufuncs.heun_g


def test_results_and_errors():
    third = Fraction(1, 3)
    assert_encloses(load("arb"), third, 30)
    assert_encloses(load("acb"), Gaussian(third, third), 30)
    assert load("fmpq") == flint.fmpq(-1, 8)
    assert load("gaussian") * 3 == tt.Gaussian(1, 1)
    assert load("polynomial") == flint.fmpq_poly([1, 3, 1])
    assert load("singular").index == 2
    assert (str(load("precision")), load("precision").enclosure.mid()) == ("why", 1)
