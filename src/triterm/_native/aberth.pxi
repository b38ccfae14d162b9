cdef extern from "tridiagonal/aberth.h" nogil:
    ctypedef struct tt_piece:
        const double *diagonal
        const double *products
        double *values
        int64_t first, last
    ctypedef struct tt_aberth_job:
        tt_piece piece
        const int64_t *chosen
        int64_t count
        int extended
        double *next
        unsigned char *settled
        double *errors
    enum: TT_ABERTH_ROUNDS
    tt_status tt_aberth(const tt_kernel *, const tt_aberth_job *, const tt_monitor *)
    tt_status tt_aberth_solve(const tt_kernel *, const tt_piece *, const tt_monitor *)

ABERTH_ROUNDS = TT_ABERTH_ROUNDS


cdef class Piece:
    """A tt_piece, with complex arrays viewed as doubles. The methods fill in the rest of a tt_aberth_job."""

    cdef tt_piece c
    cdef object arrays

    def __cinit__(
        self, const double[:, ::1] diagonal, const double[:, ::1] products, double[::1] values, first, last
    ):
        self.arrays = diagonal, products, values
        self.c.diagonal, self.c.products, self.c.values = &diagonal[0, 0], &products[0, 0], &values[0]
        self.c.first, self.c.last = first, last

    def solve(self, Monitor monitor):
        cdef tt_status status
        with nogil:
            status = tt_aberth_solve(kernel, &self.c, &monitor.c)
        monitor.check(status)

    def step(
        self, const int64_t[::1] chosen, bint extended, double[::1] after, unsigned char[::1] settled, Monitor monitor
    ):
        self.run(chosen, extended, &after[0], &settled[0], NULL, monitor)

    def estimate(self, const int64_t[::1] chosen, bint extended, double[::1] errors, Monitor monitor):
        self.run(chosen, extended, NULL, NULL, &errors[0], monitor)

    cdef run(
        self,
        const int64_t[::1] chosen,
        bint extended,
        double *after,
        unsigned char *settled,
        double *errors,
        Monitor monitor,
    ):
        cdef tt_aberth_job job
        cdef tt_status status
        job.piece, job.chosen, job.count, job.extended = self.c, &chosen[0], chosen.shape[0], extended
        job.next, job.settled, job.errors = after, settled, errors
        with nogil:
            status = tt_aberth(kernel, &job, &monitor.c)
        monitor.check(status)
