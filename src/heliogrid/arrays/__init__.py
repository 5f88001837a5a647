"""Numerics with no sun in them: kernels over dask blocks, interpolation, distances, scores."""
