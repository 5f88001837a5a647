"""A year of hours, and an off-grid system: at a place, on a page and as a map."""
