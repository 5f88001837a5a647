"""Fits, rankings and mapped coefficients."""
