# The functions of triterm.h, from the installed package: `from triterm.capi cimport triterm_heun`.
# Put triterm.get_include() among the include folders. Nothing needs linking. triterm.h documents each function.

from libc.stdint cimport int64_t


cdef extern from "triterm.h" nogil:
    enum: TRITERM_API_VERSION

    ctypedef enum triterm_status:
        TRITERM_OK
        TRITERM_OUT_OF_RANGE
        TRITERM_INACCURATE
        TRITERM_TOO_COSTLY
        TRITERM_SINGULAR
        TRITERM_UNDEFINED
        TRITERM_INVALID
        TRITERM_NO_MEMORY

    ctypedef enum triterm_heun_function:
        TRITERM_HEUN_G
        TRITERM_HEUN_G_PRIME
        TRITERM_HEUN_C
        TRITERM_HEUN_C_PRIME
        TRITERM_HEUN_D
        TRITERM_HEUN_D_PRIME
        TRITERM_HEUN_B
        TRITERM_HEUN_B_PRIME
        TRITERM_HEUN_T
        TRITERM_HEUN_T_PRIME

    ctypedef struct triterm_complex:
        double re
        double im


cdef int triterm_api_version() noexcept nogil
cdef const char *triterm_kernel() noexcept nogil
cdef const char *triterm_status_message(triterm_status status) noexcept nogil
cdef triterm_status triterm_terms(
    size_t count, const double *R, const double *Q, const double *P, const double *initial, double *terms,
    double *errors, int64_t *exponents,
) noexcept nogil
cdef triterm_status triterm_complex_terms(
    size_t count, const triterm_complex *R, const triterm_complex *Q, const triterm_complex *P,
    const triterm_complex *initial, triterm_complex *terms, double *errors, int64_t *exponents,
) noexcept nogil
cdef triterm_status triterm_eigenvalues(
    size_t size, const double *diagonal, const double *off_diagonal, size_t first, size_t count, double *values,
    double *errors,
) noexcept nogil
cdef triterm_status triterm_chain_eigenvalues(
    size_t states, const double *up, const double *down, size_t first, size_t count, double *values, double *errors,
) noexcept nogil
cdef triterm_status triterm_heun(
    triterm_heun_function function, const triterm_complex *parameters, triterm_complex z, triterm_complex *value,
    double *error,
) noexcept nogil
cdef triterm_status triterm_heun_array(
    triterm_heun_function function, const triterm_complex *parameters, size_t count, const triterm_complex *z,
    triterm_complex *values, double *errors, triterm_status *statuses,
) noexcept nogil
