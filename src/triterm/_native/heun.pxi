cimport numpy as cnp

cnp.import_array()
cnp.import_ufunc()


cdef extern from "<fenv.h>" nogil:
    int FE_ALL_EXCEPT
    int feclearexcept(int)

cdef extern from "heun/heun.h" nogil:
    enum: TT_POINTS_FOR_A_TABLE
    ctypedef enum tt_heun_kind:
        pass
    ctypedef struct tt_worker:
        const tt_kernel *kernel
        const tt_monitor *monitor
        int64_t steps
    ctypedef struct tt_argument:
        const double *re
        const double *im
        const double *re_lo
        const double *im_lo
        ptrdiff_t step
    ctypedef struct tt_results:
        size_t count
        int derivative, is_real
        double *value
        double *error
        unsigned char *outcome
    ctypedef struct tt_table:
        pass
    tt_status tt_heun_points(tt_worker *, tt_heun_kind, const tt_argument *, const tt_results *)
    tt_table *tt_make_table(tt_heun_kind, const tt_argument *, int, size_t)
    ctypedef enum tt_point:
        pass
    ctypedef struct tt_local:
        tt_heun_kind kind
        tt_point at
        int second, inexact_z
    tt_status tt_local_points(tt_worker *, const tt_local *, const tt_argument *, const tt_results *)
    tt_status tt_solve(tt_worker *, tt_heun_kind, const tt_argument *, const tt_results *)
    tt_table *tt_make_local_table(const tt_local *, const tt_argument *, int, size_t)
    void tt_free_table(tt_table *)
    tt_status tt_table_points(tt_worker *, tt_table *, const tt_argument *, const tt_results *)


POINTS_FOR_A_TABLE = TT_POINTS_FOR_A_TABLE


cdef const double *part_of(cnp.ndarray array, bint imaginary) noexcept:
    if array is None or (imaginary and not cnp.PyArray_ISCOMPLEX(array)):
        return NULL
    return <const double *>cnp.PyArray_DATA(array) + imaginary


cdef tt_argument argument_of(cnp.ndarray hi, cnp.ndarray lo) noexcept:
    """Aligned one-dimensional arrays of doubles or complex doubles, with equal strides; one entry serves every point."""
    cdef ptrdiff_t step = cnp.PyArray_STRIDE(hi, 0) // 8 if cnp.PyArray_SIZE(hi) > 1 else 0
    return tt_argument(part_of(hi, False), part_of(hi, True), part_of(lo, False), part_of(lo, True), step)


cdef tt_results results_of(bint derivative, cnp.ndarray value, cnp.ndarray error, cnp.ndarray outcome) noexcept:
    """Contiguous arrays of one length."""
    return tt_results(
        cnp.PyArray_SIZE(value), derivative, not cnp.PyArray_ISCOMPLEX(value), <double *>part_of(value, False),
        <double *>part_of(error, False), <unsigned char *>cnp.PyArray_DATA(outcome),
    )


cdef tt_local local_of(int kind, local, bint inexact_z):
    """local is (the number of the point, second), or None for a Heun function."""
    cdef int at = local[0] if local else 0
    return tt_local(<tt_heun_kind>kind, <tt_point>at, bool(local and local[1]), inexact_z)


def heun_points(int kind, local, bint derivative, arguments, value, error, outcome, Monitor monitor):
    """Each argument is (hi, lo or None)."""
    cdef tt_argument[9] columns
    cdef tt_results results = results_of(derivative, value, error, outcome)
    cdef tt_worker worker = tt_worker(kernel, &monitor.c, 0)
    cdef tt_status status
    cdef bint is_local = local is not None
    for k, (hi, lo) in enumerate(arguments):
        columns[k] = argument_of(hi, lo)
    cdef tt_local which = local_of(kind, local, lo is not None)
    with nogil:
        if is_local:
            status = tt_local_points(&worker, &which, columns, &results)
        else:
            status = tt_heun_points(&worker, which.kind, columns, &results)
    monitor.check(status)


def heun_solve(int kind, arguments, value, error, outcome, Monitor monitor):
    """The results have a row for y and one for y'."""
    cdef tt_argument[9] columns
    cdef tt_results[2] results
    cdef tt_worker worker = tt_worker(kernel, &monitor.c, 0)
    cdef tt_status status
    for k, (hi, lo) in enumerate(arguments):
        columns[k] = argument_of(hi, lo)
    for k in range(2):
        results[k] = results_of(k, value[k], error[k], outcome[k])
    with nogil:
        status = tt_solve(&worker, <tt_heun_kind>kind, columns, results)
    monitor.check(status)


cdef class HeunTable:
    cdef tt_table *c
    cdef bint derivative

    def __cinit__(self, int kind, local, bint derivative, parameters, size_t points):
        cdef tt_argument[8] columns
        cdef tt_local which = local_of(kind, local, False)
        for k, (hi, lo) in enumerate(parameters):
            columns[k] = argument_of(hi, lo)
        self.derivative = derivative
        if local is None:
            self.c = tt_make_table(which.kind, columns, derivative, points)
        else:
            self.c = tt_make_local_table(&which, columns, derivative, points)
        if not self.c:
            raise MemoryError("triterm could not allocate its work space")

    def __dealloc__(self):
        tt_free_table(self.c)

    def evaluate(self, z, value, error, outcome, Monitor monitor):
        cdef tt_argument column = argument_of(z, None)
        cdef tt_results results = results_of(self.derivative, value, error, outcome)
        cdef tt_worker worker = tt_worker(kernel, &monitor.c, 0)
        cdef tt_status status
        with nogil:
            status = tt_table_points(&worker, self.c, &column, &results)
        monitor.check(status)


cdef class Loop:
    """The inner loop of a ufunc for one type: it hands its operands, as arrays, to a Python function."""

    cdef object function
    cdef int inputs, type_number


cdef int run_loop(char **pointers, cnp.npy_intp *length, cnp.npy_intp *steps, void *data) except -1 with gil:
    cdef Loop loop = <Loop>data
    operands = [
        cnp.PyArray_New(cnp.ndarray, 1, length, loop.type_number, steps + k, pointers[k], 0, cnp.NPY_ARRAY_WRITEABLE, None)
        for k in range(loop.inputs + 1)
    ]
    operands[loop.inputs][:] = loop.function(*operands[:loop.inputs])
    feclearexcept(FE_ALL_EXCEPT)  # The function has given its own warnings.
    return 0


cdef extern from "Python.h":
    void *PyErr_Occurred()


cdef int guarded_loop(char **pointers, cnp.npy_intp *length, cnp.npy_intp *steps, void *data) except -1 with gil:
    """NumPy looks for an exception only after its last call of the loop."""
    return -1 if PyErr_Occurred() else run_loop(pointers, length, steps, data)


cdef extern from *:
    """
    static int (*triterm_guarded_loop)(char **, npy_intp *, npy_intp *, void *);
    static void triterm_loop(char **pointers, const npy_intp *length, const npy_intp *steps, void *data)
    {
        triterm_guarded_loop(pointers, (npy_intp *)length, (npy_intp *)steps, data);
    }
    static PyUFuncGenericFunction triterm_loops[2] = {triterm_loop, triterm_loop};
    """
    int (*triterm_guarded_loop)(char **, cnp.npy_intp *, cnp.npy_intp *, void *) except -1
    cnp.PyUFuncGenericFunction *triterm_loops


triterm_guarded_loop = guarded_loop
ufunc_parts = []  # A ufunc does not own its name, types and data, so they are kept for good.


def make_ufunc(function, int inputs, bytes name, bytes doc):
    """A ufunc with a real and a complex loop, whose work function(*arrays) does."""
    cdef Loop loop
    cdef bytes types = bytes([cnp.NPY_DOUBLE] * (inputs + 1) + [cnp.NPY_CDOUBLE] * (inputs + 1))
    cdef bytearray storage = bytearray(2 * sizeof(void *))
    cdef void **data = <void **><char *>storage
    for k, type_number in enumerate((cnp.NPY_DOUBLE, cnp.NPY_CDOUBLE)):
        loop = Loop()
        loop.function, loop.inputs, loop.type_number = function, inputs, type_number
        data[k] = <void *>loop
        ufunc_parts.append(loop)
    ufunc_parts.append((types, storage, name, doc))
    return cnp.PyUFunc_FromFuncAndData(triterm_loops, data, types, 2, inputs, 1, cnp.PyUFunc_None, name, doc, 0)


cdef object float64 = __import__("numpy").float64, complex128 = __import__("numpy").complex128


def heun_number(int kind, bint derivative, tuple given):
    """The value at plain Python numbers, or None if they are not, or if the point needs more than a quiet answer."""
    cdef double[7][2] numbers
    cdef double[2] value
    cdef unsigned char outcome
    cdef tt_argument[7] columns
    cdef tt_results results = tt_results(1, derivative, True, &value[0], NULL, &outcome)
    cdef tt_worker worker = tt_worker(kernel, NULL, 0)
    cdef int k
    for k, number in enumerate(given):
        if isinstance(number, complex):
            numbers[k][0], numbers[k][1], results.is_real = number.real, number.imag, False
        elif isinstance(number, float) or (type(number) is int and abs(number) <= 2**53):
            numbers[k][0], numbers[k][1] = number, 0
        else:
            return None
        columns[k] = tt_argument(&numbers[k][0], &numbers[k][1], NULL, NULL, 0)
    with nogil:
        tt_heun_points(&worker, <tt_heun_kind>kind, columns, &results)
    if outcome:
        return None
    return float64(value[0]) if results.is_real else complex128(complex(value[0], value[1]))
