"""The model type and the catalogue of published models."""
