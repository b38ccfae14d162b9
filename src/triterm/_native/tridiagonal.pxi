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


from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.stdint cimport uint32_t

cdef extern from "tridiagonal/minors.h" nogil:
    enum: TT_MAX_WORDS
    ctypedef struct tt_long_float:
        int64_t exponent
        int sign
        uint32_t word[TT_MAX_WORDS]
    int64_t tt_jacobi_minors(const tt_long_float *, int64_t, const tt_long_float *, int, tt_long_float *)
    int64_t tt_chain_minors(const tt_long_float *, int64_t, const tt_long_float *, int, tt_long_float *)

MINORS_MAX_WORDS = TT_MAX_WORDS


cdef set_long_float(tt_long_float *out, mantissa, exponent, int words):
    """Truncate mantissa 2^exponent to its leading words. OverflowError if a sum of such exponents could overflow."""
    if abs(exponent) >> 36:
        raise OverflowError("the exponent is too large")
    cdef int64_t power = exponent, length = mantissa.bit_length()
    out.sign = (mantissa > 0) - (mantissa < 0)
    out.exponent = ((length + power + 31) >> 5) - words
    cdef int64_t shift = power - 32 * out.exponent
    size = abs(mantissa) << shift if shift >= 0 else abs(mantissa) >> -shift
    cdef bytes packed = size.to_bytes(4 * words, "little")
    cdef const unsigned char *byte = packed
    cdef int i
    for i in range(words):
        out.word[i] = byte[4 * i] | byte[4 * i + 1] << 8 | byte[4 * i + 2] << 16 | <uint32_t>byte[4 * i + 3] << 24


cdef class Minors:
    """The leading minors of T - x in floats of `words` 32-bit words. A number is a pair (mantissa, binary exponent)."""

    cdef tt_long_float *pairs
    cdef int64_t rows
    cdef int words
    cdef bint chain

    def __cinit__(self, list entries, int words, bint chain):
        if not 2 <= words <= TT_MAX_WORDS:
            raise ValueError(f"words must be from 2 to {MINORS_MAX_WORDS}")
        self.rows, self.words, self.chain = len(entries) // 2, words, chain
        self.pairs = <tt_long_float *>PyMem_Calloc(len(entries) + 1, sizeof(tt_long_float))
        if not self.pairs:
            raise MemoryError("triterm could not allocate its work space")
        cdef Py_ssize_t i
        for i, (mantissa, exponent) in enumerate(entries):
            set_long_float(&self.pairs[i], int(mantissa), int(exponent), words)

    def __dealloc__(self):
        PyMem_Free(self.pairs)

    def at(self, mantissa, exponent):
        """The number of sign changes and the absolute value of the last minor; None if a minor is zero."""
        cdef tt_long_float x, last
        cdef int64_t changes
        set_long_float(&x, int(mantissa), int(exponent), self.words)
        with nogil:
            if self.chain:
                changes = tt_chain_minors(self.pairs, self.rows, &x, self.words, &last)
            else:
                changes = tt_jacobi_minors(self.pairs, self.rows, &x, self.words, &last)
        if changes < 0:
            return None
        size = <object>0
        cdef int i
        for i in reversed(range(self.words)):
            size = size << 32 | last.word[i]
        return changes, (size, 32 * last.exponent)
