from cpython.pycapsule cimport PyCapsule_New


cdef extern from "triterm.h" nogil:
    # Only their addresses are taken here.
    void triterm_api_version()
    void triterm_kernel()
    void triterm_status_message()
    void triterm_terms()
    void triterm_complex_terms()
    void triterm_eigenvalues()
    void triterm_chain_eigenvalues()
    void triterm_heun_array()
    ctypedef struct triterm_complex:
        double re
        double im
    int triterm_heun(int, const triterm_complex *, triterm_complex, triterm_complex *, double *)


# As Cython exports a cdef function: a capsule that is named by its signature.
C_INTERFACE = {
    "triterm_api_version": PyCapsule_New(
        <void *>triterm_api_version,
        "int (void)",
        NULL,
    ),
    "triterm_kernel": PyCapsule_New(
        <void *>triterm_kernel,
        "char const *(void)",
        NULL,
    ),
    "triterm_status_message": PyCapsule_New(
        <void *>triterm_status_message,
        "char const *(triterm_status)",
        NULL,
    ),
    "triterm_terms": PyCapsule_New(
        <void *>triterm_terms,
        "triterm_status (size_t, double const *, double const *, double const *, double const *, double *, double *, int64_t *)",
        NULL,
    ),
    "triterm_complex_terms": PyCapsule_New(
        <void *>triterm_complex_terms,
        "triterm_status (size_t, triterm_complex const *, triterm_complex const *, triterm_complex const *, triterm_complex const *, triterm_complex *, double *, int64_t *)",
        NULL,
    ),
    "triterm_eigenvalues": PyCapsule_New(
        <void *>triterm_eigenvalues,
        "triterm_status (size_t, double const *, double const *, size_t, size_t, double *, double *)",
        NULL,
    ),
    "triterm_chain_eigenvalues": PyCapsule_New(
        <void *>triterm_chain_eigenvalues,
        "triterm_status (size_t, double const *, double const *, size_t, size_t, double *, double *)",
        NULL,
    ),
    "triterm_heun": PyCapsule_New(
        <void *>triterm_heun,
        "triterm_status (triterm_heun_function, triterm_complex const *, triterm_complex, triterm_complex *, double *)",
        NULL,
    ),
    "triterm_heun_array": PyCapsule_New(
        <void *>triterm_heun_array,
        "triterm_status (triterm_heun_function, triterm_complex const *, size_t, triterm_complex const *, triterm_complex *, double *, triterm_status *)",
        NULL,
    ),
}


cdef void escalate(int function, int count, bint is_real, const triterm_complex *arguments, triterm_complex *value) noexcept with gil:
    """The Python function, with its balls and warnings. If a warning is an error, that is printed and the value is NaN."""
    from triterm.heun.calls import evaluate

    value.re = value.im = float("nan")
    given = tuple([arguments[k].re if is_real else complex(arguments[k].re, arguments[k].im) for k in range(count)])
    result = evaluate("gcdbt"[function // 2], bool(function % 2), given, None, False, False, 1, None)
    value.re, value.im = result.real, result.imag


cdef void heun_for_numba(int function, int count, int is_real, const triterm_complex *arguments, triterm_complex *value) noexcept nogil:
    cdef double error
    cdef int status = triterm_heun(function, arguments, arguments[count - 1], value, &error)
    if status or (is_real and abs(value.im) > 2 * error):
        escalate(function, count, is_real, arguments, value)


HEUN_FOR_NUMBA = <size_t><void *>heun_for_numba
