# cython: language_level=3
"""HeunG as a function of its accessory parameter, without the GIL. Build: python setup.py build_ext -i"""

import numpy as np

from triterm.capi cimport (
    TRITERM_HEUN_G, TRITERM_OK, triterm_complex, triterm_heun, triterm_status, triterm_status_message,
)


def over_q(double a, const double[:] q, double alpha, double beta, double gamma, double delta, double complex z):
    cdef triterm_complex[6] parameters
    cdef triterm_complex value, point = triterm_complex(z.real, z.imag)
    cdef triterm_status status = TRITERM_OK
    cdef Py_ssize_t k
    for k, given in enumerate((a, 0, alpha, beta, gamma, delta)):
        parameters[k] = triterm_complex(given, 0)
    result = np.empty(q.shape[0], dtype=complex)
    cdef double[:] real = result.real, imag = result.imag

    with nogil:
        for k in range(q.shape[0]):
            parameters[1].re = q[k]
            status = triterm_heun(TRITERM_HEUN_G, parameters, point, &value, NULL)
            if status != TRITERM_OK:
                break
            real[k], imag[k] = value.re, value.im

    if status != TRITERM_OK:
        raise ArithmeticError(f"at q = {q[k]}: {triterm_status_message(status).decode()}")
    return result
