"""Coefficients mapped over place and season, with their interval."""

from heliogrid.calibration.regional.procedure import calibrate

__all__ = ["calibrate"]
