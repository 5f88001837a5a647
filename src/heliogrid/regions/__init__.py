"""Boundaries, masks and zonal means."""
