"""Radiation from sunshine: `estimate`, its kernel and the quality counts."""
