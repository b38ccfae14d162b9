"""A Heun function in Numba's loop beside the same loop in C. Usage: python benchmarks/embedding.py [WORD ...]"""

import ctypes
import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numba
import numpy as np
from harness import Row, main, race
from heun import GENERAL, square
from numba.extending import get_cython_function_address

import triterm as tt

LOOP = """
#include "triterm.h"
typedef triterm_complex number;
typedef triterm_status heun(triterm_heun_function, const number *, number, number *, double *);
void loop(heun *call, const number *parameters, size_t count, const number *z, number *values)
{
    for (size_t k = 0; k < count; k++) call(TRITERM_HEUN_G, parameters, z[k], values + k, NULL);
}
"""


@numba.njit
def in_numba(parameters, z):
    values = np.empty_like(z)
    for k in range(len(z)):
        values[k] = tt.heun_g(*parameters, z[k])
    return values


def beside_c(half):
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(folder, "loop.c"), Path(folder, "loop.so")
        source.write_text(LOOP)
        compiler = os.environ.get("CC", "cc")
        subprocess.check_call([compiler, "-O2", "-shared", "-fPIC", "-I", tt.get_include(), source, "-o", library])
        loop = ctypes.CDLL(str(library)).loop
    call = ctypes.c_void_p(get_cython_function_address("triterm.capi", "triterm_heun"))
    parameters, z = np.array(GENERAL), square(half, 5000)

    def in_c():
        values = np.empty_like(z)
        loop(call, parameters.ctypes, ctypes.c_size_t(len(z)), z.ctypes, values.ctypes)
        return values

    agree = partial(np.allclose, rtol=1e-10, atol=0)
    return race(partial(in_numba, GENERAL, z), {"`triterm_heun` from C": in_c}, agree, round(1 / 1.2, 3), (len(z),) * 2)


ROWS = [
    Row(f"`heun_g` at one z inside `@njit`, z in [-{half}, {half}]²", partial(beside_c, half)) for half in (20, 0.1)
]

if __name__ == "__main__":
    main(ROWS)
