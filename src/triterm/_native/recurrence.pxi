cdef extern from "recurrence/terms.h" nogil:
    ctypedef struct tt_coefficient:
        tt_wide re, im, factor
    ctypedef struct tt_terms_state:
        pass
    ctypedef struct tt_terms_job:
        size_t steps, lanes
        unsigned long long first_step
        int is_complex
        tt_coefficient R, Q, P
        tt_terms_state *state
        int is_last, only_last, strict
        size_t lane_step
        double *value
        double *error
        int64_t *exponent


cdef tt_coefficient coefficient_table(parts) except *:
    return tt_coefficient(wide_table(parts[0]), wide_table(parts[1]), wide_table(parts[2]))


def advance_terms(
    coefficients, size_t first_step, size_t steps, unsigned char[:, ::1] state, bint is_complex, bint is_last,
    bint only_last, int strict, double[:, :] value, double[:, :] error, int64_t[:, :] exponent,
):
    """The outputs are (lanes, terms) views, from the first term that this call writes."""
    cdef tt_terms_job job
    cdef tt_status status
    if state.shape[1] != sizeof(tt_terms_state):
        raise ValueError("the state has the wrong size")
    job.steps, job.lanes, job.first_step = steps, state.shape[0], first_step
    job.is_complex, job.is_last, job.only_last, job.strict = is_complex, is_last, only_last, strict
    job.R, job.Q, job.P = coefficient_table(coefficients[0]), coefficient_table(coefficients[1]), coefficient_table(coefficients[2])
    job.state = <tt_terms_state *>&state[0, 0]
    job.lane_step = value.strides[0] // (16 if is_complex else 8)
    job.value = &value[0, 0]
    job.error = NULL if error is None else &error[0, 0]
    job.exponent = NULL if exponent is None else &exponent[0, 0]
    with nogil:
        status = kernel.advance_terms(&job)
    if status != TT_OK:
        raise MemoryError("triterm could not allocate its work space")


cdef extern from "recurrence/evolve.h" nogil:
    ctypedef struct tt_complex:
        double re, im
    ctypedef struct tt_wide_complex:
        pass
    ctypedef struct tt_wide_factor:
        pass
    ctypedef struct tt_evolution:
        size_t size
        const tt_wide_complex *lower
        const tt_wide_complex *diagonal
        const tt_wide_complex *upper
        const tt_wide_complex *start
        int is_real
        const tt_wide_factor *factors
        int factor_count
    tt_status tt_evolve(
        const tt_evolution *, tt_wide_complex, tt_complex, int64_t, int64_t, tt_complex *, int64_t *, double *,
        const tt_monitor *,
    )


def evolve(
    const double[:, :, ::1] columns, bint is_real, const double[:, :, ::1] factors, const double[::1] t, shift,
    int64_t fewest_steps, int64_t most_steps, double[::1] value, Monitor monitor,
):
    """columns are lower, diagonal, upper and start, with four doubles for a number. Returns (exponent, error)."""
    cdef const tt_wide_complex *first = <const tt_wide_complex *>&columns[0, 0, 0]
    cdef size_t size = columns.shape[1]
    cdef tt_evolution problem = tt_evolution(
        size, first, first + size, first + 2 * size, first + 3 * size, is_real,
        <const tt_wide_factor *>&factors[0, 0, 0], <int>factors.shape[0],
    )
    cdef tt_complex by = tt_complex(shift.real, shift.imag)
    cdef int64_t exponent
    cdef double error
    cdef tt_status status
    with nogil:
        status = tt_evolve(
            &problem, (<const tt_wide_complex *>&t[0])[0], by, fewest_steps, most_steps, <tt_complex *>&value[0],
            &exponent, &error, &monitor.c,
        )
    monitor.check(status)
    return exponent, error
