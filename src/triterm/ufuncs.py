"""The Heun functions as bare ``numpy.ufunc`` objects, in floats and on one thread.

They keep the same promise as the functions of the same names, and take ``out``, ``where`` and the other keywords of a
ufunc. Libraries that wrap arrays, such as xarray, pandas and Dask, recognise them.
"""

from triterm.heun.calls import ufunc

heun_g = ufunc("g", False)
heun_g_prime = ufunc("g", True)
heun_c = ufunc("c", False)
heun_c_prime = ufunc("c", True)
heun_d = ufunc("d", False)
heun_d_prime = ufunc("d", True)
heun_b = ufunc("b", False)
heun_b_prime = ufunc("b", True)
heun_t = ufunc("t", False)
heun_t_prime = ufunc("t", True)
