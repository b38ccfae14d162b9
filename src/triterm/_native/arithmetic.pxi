cdef extern from "arithmetic/wide.h" nogil:
    ctypedef struct tt_wide:
        const double *hi
        const double *lo
        const double *error
        ptrdiff_t row_step
        ptrdiff_t column_step


cdef tt_wide wide_table(planes) except *:
    """planes has the shape (1 or 3, rows or 1, columns or 1), and must outlive the result. None is a table of zeros."""
    cdef tt_wide table = tt_wide(NULL, NULL, NULL, 0, 0)
    cdef const double[:, :, :] view
    if planes is not None:
        view = planes
        table.hi = &view[0, 0, 0]
        if view.shape[0] > 1:
            table.lo, table.error = &view[1, 0, 0], &view[2, 0, 0]
        table.row_step = view.strides[1] // 8 if view.shape[1] > 1 else 0
        table.column_step = view.strides[2] // 8 if view.shape[2] > 1 else 0
    return table


def wide_apply(int operation, left, right, double tolerance, double[:, :, ::1] out):
    cdef tt_wide a = wide_table(left), b = wide_table(right)
    cdef size_t rows = out.shape[1], columns = out.shape[2]
    cdef bint good
    if columns == 1:  # Run the vectors down the one column.
        rows, columns, a.column_step, b.column_step = 1, rows, a.row_step, b.row_step
    with nogil:
        good = kernel.wide_apply(operation, rows, columns, &a, &b, tolerance, &out[0, 0, 0])
    return good
