"""Heun equations and their solutions."""
