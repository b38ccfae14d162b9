cdef extern from "tridiagonal/levels.h" nogil:
    ctypedef struct tt_plane:
        const double *at
        Py_ssize_t row_step, matrix_step
    ctypedef struct tt_levels_job:
        int64_t last, matrices, count
        tt_plane planes[2][6]
        const int64_t *indices
        double *values
        double *errors
    tt_status tt_levels(const tt_kernel *, const tt_levels_job *, const tt_monitor *)


def infinite_levels(
    planes, int64_t last, const int64_t[::1] indices, double[:, ::1] values, double[:, ::1] errors, Monitor monitor
):
    """The arguments are those of tt_levels_job. Each plane is an array by (row or 1, matrix or 1)."""
    cdef tt_levels_job job
    cdef tt_status status
    cdef const double[:, :] plane
    cdef tt_plane *to
    for p in range(12):
        plane, to = planes[p], &job.planes[p // 6][p % 6]
        to.at = &plane[0, 0]
        to.row_step = plane.strides[0] // 8 if plane.shape[0] > 1 else 0
        to.matrix_step = plane.strides[1] // 8 if plane.shape[1] > 1 else 0
    job.last, job.matrices, job.count = last, values.shape[0], indices.shape[0]
    job.indices, job.values, job.errors = &indices[0], &values[0, 0], &errors[0, 0]
    with nogil:
        status = tt_levels(kernel, &job, &monitor.c)
    monitor.check(status)
