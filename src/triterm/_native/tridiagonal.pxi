cdef extern from "tridiagonal/spectrum.h" nogil:
    ctypedef struct tt_blocks:
        int64_t *starts
        int64_t blocks
        double *singles
        int64_t single_count
        double relative_error
        double absolute_error
    tt_status tt_chain_blocks(const double *, const double *, int64_t, tt_blocks *)
    tt_status tt_jacobi_blocks(const double *, const double *, int64_t, tt_blocks *)
    void tt_free_blocks(tt_blocks *)
    tt_status tt_select_eigenvalues(
        const tt_kernel *, const tt_blocks *, int64_t, int64_t, const int64_t *, int64_t, double *, const tt_monitor *
    )
    tt_status tt_block_eigenvalues(const tt_kernel *, const tt_blocks *, int64_t, int64_t, double *, const tt_monitor *)
    tt_status tt_count_eigenvalues(
        const tt_kernel *, const tt_blocks *, const double *, int64_t, int64_t *, const tt_monitor *
    )


cdef class Blocks:
    """A matrix cut into its unreduced blocks. `rows` counts the rows of those that are larger than 1 x 1."""

    cdef tt_blocks c
    cdef readonly int64_t rows, single_count
    cdef readonly double relative_error, absolute_error

    def __dealloc__(self):
        tt_free_blocks(&self.c)

    cdef Blocks ready(self, tt_status status):
        Monitor().check(status)
        self.rows = self.c.starts[self.c.blocks]
        self.single_count = self.c.single_count
        self.relative_error = self.c.relative_error
        self.absolute_error = self.c.absolute_error
        return self

    @staticmethod
    def of_chain(const double[::1] hi, const double[::1] lo):
        cdef Blocks self = Blocks()
        cdef const double *tail = NULL
        cdef tt_status status
        if lo is not None:
            tail = &lo[0]
        with nogil:
            status = tt_chain_blocks(&hi[0], tail, hi.shape[0], &self.c)
        return self.ready(status)

    @staticmethod
    def of_jacobi(const double[::1] diagonal, const double[::1] coupling):
        cdef Blocks self = Blocks()
        cdef tt_status status
        with nogil:
            status = tt_jacobi_blocks(&diagonal[0], &coupling[0], diagonal.shape[0], &self.c)
        return self.ready(status)

    def copy_singles(self, double[::1] values):
        cdef int64_t i
        for i in range(self.single_count):
            values[i] = self.c.singles[i]

    def select(self, const int64_t[::1] indices, double[::1] values, Monitor monitor):
        cdef tt_status status
        with nogil:
            status = tt_select_eigenvalues(
                kernel, &self.c, 0, self.c.blocks, &indices[0], indices.shape[0], &values[0], &monitor.c
            )
        monitor.check(status)

    def solve_rows(self, int64_t begin, double[::1] values, Monitor monitor):
        cdef tt_status status
        with nogil:
            status = tt_block_eigenvalues(kernel, &self.c, begin, begin + values.shape[0], &values[0], &monitor.c)
        monitor.check(status)

    def count(self, const double[::1] points, int64_t[::1] counts, Monitor monitor):
        cdef tt_status status
        with nogil:
            status = tt_count_eigenvalues(kernel, &self.c, &points[0], points.shape[0], &counts[0], &monitor.c)
        monitor.check(status)
