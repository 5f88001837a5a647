"""Fits, scores, spatial interpolation and cross-validation."""
