"""Grids, station tables and model files."""
