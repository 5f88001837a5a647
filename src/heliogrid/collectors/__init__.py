"""Diffuse split, tilted planes, clear sky and yield."""
