# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, auto_pickle=False
"""The C core as Python sees it: the choice of kernel, and the stopping of long calls. Each .pxi binds one folder."""

import os

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t


cdef extern from "core/monitor.h" nogil:
    ctypedef enum tt_status:
        TT_OK
        TT_STOPPED
        TT_NO_MEMORY
    ctypedef struct tt_monitor:
        int (*stop)(void *) noexcept nogil
        void *context

cdef extern from "simd/kernels.h" nogil:
    ctypedef struct tt_kernel:
        const char *name
        int (*wide_apply)(int, size_t, size_t, const void *, const void *, double, double *) noexcept nogil
        tt_status (*advance_terms)(const void *) noexcept nogil
    const tt_kernel *tt_usable_kernel(int rank)


cdef const tt_kernel *kernel = NULL


def usable_kernels():
    """The names of the kernels that this processor runs, fastest first."""
    names = []
    while tt_usable_kernel(len(names)):
        names.append(tt_usable_kernel(len(names)).name.decode())
    return names


def kernel_name():
    return kernel.name.decode()


def use_kernel(name):
    global kernel
    names = usable_kernels()
    if name not in names:
        raise ValueError(f"TRITERM_KERNEL={name!r} is not a kernel that this machine runs; it has {', '.join(names)}")
    kernel = tt_usable_kernel(names.index(name))


use_kernel(os.environ.get("TRITERM_KERNEL") or usable_kernels()[0])


cdef class Monitor:
    """Shared by the threads of one call, so that Ctrl-C or a failure in one stops the C loops of all."""

    cdef tt_monitor c
    cdef public object failure

    def __cinit__(self):
        self.c.stop = should_stop
        self.c.context = <void *>self

    cdef check(self, tt_status status):
        if status == TT_STOPPED:
            raise self.failure
        if status == TT_NO_MEMORY:
            raise MemoryError("triterm could not allocate its work space")


cdef int should_stop(void *context) noexcept with gil:
    cdef Monitor monitor = <Monitor>context
    try:
        PyErr_CheckSignals()
    except BaseException as failure:
        monitor.failure = failure
    return monitor.failure is not None


include "aberth.pxi"
include "arithmetic.pxi"
include "chains.pxi"
include "embedding.pxi"
include "heun.pxi"
include "levels.pxi"
include "recurrence.pxi"
include "tridiagonal.pxi"
include "vectors.pxi"
