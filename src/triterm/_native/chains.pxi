cdef extern from "chains/chains.h" nogil:
    double TT_NEGLIGIBLE
    ctypedef struct tt_chain:
        int64_t N
        const double *rates
        const double *rates_lo
    ctypedef struct tt_scaled:
        double mantissa
        int64_t exponent
    ctypedef struct tt_fate:
        tt_scaled on_targets, time
        int trapped
        int64_t closed_classes
        int overflowed
    ctypedef struct tt_factor:
        pass
    tt_status tt_chain_fate(const tt_chain *, const double *, const unsigned char *, tt_fate *, double *, const tt_monitor *)
    tt_status tt_advance(const tt_chain *, const tt_factor *, int, double, double *, double *, int64_t *, const tt_monitor *)


NEGLIGIBLE = TT_NEGLIGIBLE


def chain_fate(
    const double[::1] rates, const double[::1] rates_lo, const double[::1] start, const unsigned char[::1] marks,
    double[::1] limit, Monitor monitor,
):
    """The fields of tt_fate, as a dict. marks and limit may be None."""
    cdef tt_chain chain = tt_chain(rates.shape[0] // 2, &rates[0], &rates_lo[0])
    cdef const unsigned char *stops = NULL
    cdef double *out = NULL if limit is None else &limit[0]
    cdef tt_fate fate
    cdef tt_status status
    if marks is not None:
        stops = &marks[0]
    with nogil:
        status = tt_chain_fate(&chain, &start[0], stops, &fate, out, &monitor.c)
    monitor.check(status)
    return fate


def advance_chain(const double[::1] rates, const double[:, ::1] factors, double t, double[::1] p, int64_t steps, Monitor monitor):
    """Returns (the relative error, the hint for the next call)."""
    cdef tt_chain chain = tt_chain(rates.shape[0] // 2, &rates[0], NULL)
    cdef double error
    cdef tt_status status
    with nogil:
        status = tt_advance(&chain, <const tt_factor *>&factors[0, 0], <int>factors.shape[0], t, &p[0], &error, &steps, &monitor.c)
    monitor.check(status)
    return error, steps
