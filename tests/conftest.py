"""Fixtures for every test."""

import json
import os
from pathlib import Path

import pytest

from triterm._native import core

pytest.register_assert_rewrite("support")


@pytest.fixture(scope="session")
def reference():
    """Return a function that loads a JSON file of reference values: reference("oeis.json") or reference("oeis")."""

    def load(name):
        file_name = name if name.endswith(".json") else f"{name}.json"
        folder = os.environ.get("TRITERM_REFERENCE")
        if not folder:
            pytest.skip(f"set TRITERM_REFERENCE to the folder that holds {file_name}")
        return json.loads((Path(folder) / file_name).read_text(encoding="utf-8"))

    return load


@pytest.fixture(params=core.usable_kernels())
def kernel(request):
    """Run the test once on each vector kernel that this machine has."""
    before = core.kernel_name()
    core.use_kernel(request.param)
    yield request.param
    core.use_kernel(before)
