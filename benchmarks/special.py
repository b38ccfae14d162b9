"""Mathieu and spheroidal characteristic values beside SciPy. Usage: python benchmarks/special.py [WORD ...]"""

from functools import partial

import numpy as np
import scipy.special
from harness import Row, main, race

import triterm as tt

POINTS = np.linspace(0, 100, 10**4)


def is_wrong(values, truth, tolerance):
    return ~(abs(values - truth) <= tolerance * np.maximum(abs(truth), 1))


def sweep(name, orders, least):
    """The peer may be wrong, so triterm is checked against its proofs: at a sample, and wherever the two differ."""
    ours, theirs = partial(getattr(tt.special, name), *orders), partial(getattr(scipy.special, name), *orders)
    values = ours(POINTS)
    wrong = is_wrong(theirs(POINTS), values, 1e-9)
    checked = wrong | (np.arange(len(POINTS)) % 100 == 0)
    proved = ours(POINTS[checked], digits=17).astype(float)

    def agree(result, _):
        return not is_wrong(result[checked], proved, 1e-15).any()

    peer = f"scipy.special.{name} ({wrong.sum():,} wrong)"
    return race(lambda: ours(POINTS, workers=1), {peer: lambda: theirs(POINTS)}, agree, least)


ROWS = [
    Row("pro_cv(0, 3, c), 10^4 values of c in [0, 100]", partial(sweep, "pro_cv", (0, 3), 10)),
    Row("mathieu_a(5, q), 10^4 values of q in [0, 100]", partial(sweep, "mathieu_a", (5,), 0.333)),
]

if __name__ == "__main__":
    main(ROWS)
