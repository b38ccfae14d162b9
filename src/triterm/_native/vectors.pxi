cdef extern from "tridiagonal/vectors.h" nogil:
    ctypedef struct tt_vectors_job:
        int64_t rows, count
        int is_complex
        const double *Q
        const double *R
        const double *P
        const double *values
        const double *gaps
        const int64_t *twists
        double *vectors
        double *errors
        double *worst
        double *moved
    tt_status tt_eigenvectors(const tt_kernel *, const tt_vectors_job *, const tt_monitor *)


def twisted_vectors(
    const double[:, ::1] Q,
    const double[:, ::1] R,
    const double[:, ::1] P,
    const double[::1] values,
    const double[::1] gaps,
    const int64_t[::1] twists,
    double[:, ::1] vectors,
    double[:, ::1] errors,
    double[::1] worst,
    double[::1] moved,
    Monitor monitor,
):
    """The arguments are those of tt_vectors_job, with complex arrays viewed as doubles."""
    cdef tt_vectors_job job
    cdef tt_status status
    job.rows, job.count, job.is_complex = R.shape[0] - 1, gaps.shape[0], R.shape[1] == 4
    job.Q, job.errors = NULL, NULL
    if Q is not None:
        job.Q = &Q[0, 0]
    if errors is not None:
        job.errors = &errors[0, 0]
    job.R, job.P, job.values, job.gaps, job.twists = &R[0, 0], &P[0, 0], &values[0], &gaps[0], &twists[0]
    job.vectors, job.worst, job.moved = &vectors[0, 0], &worst[0], &moved[0]
    with nogil:
        status = tt_eigenvectors(kernel, &job, &monitor.c)
    monitor.check(status)
