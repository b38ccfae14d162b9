"""Recurrence: terms, the polynomials phi, continued fractions and characteristic polynomials."""
