# cython: language_level=3
"""Each function of triterm.capi, called without the GIL."""

from libc.stdint cimport int64_t

from triterm cimport capi
from triterm.capi cimport triterm_complex, triterm_status


cdef check(triterm_status status):
    if status != capi.TRITERM_OK:
        raise ArithmeticError(capi.triterm_status_message(status).decode())


def about():
    cdef int version
    cdef const char *kernel
    with nogil:
        version, kernel = capi.triterm_api_version(), capi.triterm_kernel()
    return version, capi.TRITERM_API_VERSION, kernel.decode()


def terms(const double[::1] R, const double[::1] Q, const double[::1] P, double[::1] out, int64_t[::1] exponents):
    with nogil:
        status = capi.triterm_terms(out.shape[0], &R[0], &Q[0], &P[0], NULL, &out[0], NULL, &exponents[0])
    check(status)


def complex_terms(double complex[:, ::1] rows, double complex[::1] out):
    with nogil:
        status = capi.triterm_complex_terms(
            out.shape[0], <triterm_complex *>&rows[0, 0], <triterm_complex *>&rows[1, 0],
            <triterm_complex *>&rows[2, 0], NULL, <triterm_complex *>&out[0], NULL, NULL,
        )
    check(status)


def eigenvalues(double[::1] diagonal, double[::1] beside, size_t first, double[::1] out, double[::1] errors):
    with nogil:
        status = capi.triterm_eigenvalues(
            diagonal.shape[0], &diagonal[0], &beside[0], first, out.shape[0], &out[0], &errors[0]
        )
    check(status)


def chain_eigenvalues(double[::1] up, double[::1] down, size_t first, double[::1] out, double[::1] errors):
    with nogil:
        status = capi.triterm_chain_eigenvalues(up.shape[0], &up[0], &down[0], first, out.shape[0], &out[0], &errors[0])
    check(status)


def heun_array(int function, double complex[::1] parameters, double complex[::1] z, double complex[::1] out):
    with nogil:
        status = capi.triterm_heun_array(
            <capi.triterm_heun_function>function, <triterm_complex *>&parameters[0], z.shape[0],
            <triterm_complex *>&z[0], <triterm_complex *>&out[0], NULL, NULL,
        )
    check(status)
