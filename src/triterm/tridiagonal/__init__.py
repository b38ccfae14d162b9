"""Eigenvalues of tridiagonal matrices that are given as plain arrays."""
