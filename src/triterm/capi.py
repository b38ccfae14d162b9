"""Where Cython finds the functions that capi.pxd declares. There is nothing here to call from Python."""

from triterm._native import core

__pyx_capi__ = core.C_INTERFACE
