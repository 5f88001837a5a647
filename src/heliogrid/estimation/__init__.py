"""Radiation from sunshine: `estimate`, its kernel and the quality counts."""

from heliogrid.estimation.radiation import apply_model, choose_model, estimate, radiation_of

__all__ = ["apply_model", "choose_model", "estimate", "radiation_of"]
