"""Characteristic values of Mathieu's and the spheroidal equations, under the names and conventions of SciPy."""

from triterm.special.characteristic import mathieu_a, mathieu_b, obl_cv, pro_cv

__all__ = ["mathieu_a", "mathieu_b", "obl_cv", "pro_cv"]
