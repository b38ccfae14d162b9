"""The writer of tables, on shapes that reach beyond one index."""

import json

import numpy as np
from flint import acb

from triterm.cli.tables import Table, write


def test_axes_come_first_and_the_last_varies_fastest(capsys):
    table = Table({"t": ["0.5", "1,5"], "n": range(2)}, (np.array([[1, 2j], [3, 4]]), np.full((2, 2), 0.25)))
    write(table, "csv", None, False, True)
    assert capsys.readouterr().out.splitlines() == [
        "t,n,real,imag,error",
        "0.5,0,1.0,0.0,0.25",
        "0.5,1,0.0,2.0,0.25",
        '"1,5",0,3.0,0.0,0.25',
        '"1,5",1,4.0,0.0,0.25',
    ]


def test_a_scalar_needs_no_axis(capsys):
    write(Table({}, acb(1, -0.5)), "table", 5, False, False)
    assert capsys.readouterr().out == "real  imag  radius\n1     -0.5  0\n"


def test_a_long_table_keeps_labels_and_values_together(capsys):
    write(Table({"index": range(10_000)}, np.arange(10_000.0)), "json", None, False, False)
    assert json.loads(capsys.readouterr().out)["rows"] == [{"index": k, "value": k} for k in range(10_000)]
