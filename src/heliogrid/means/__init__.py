"""Means over time, and the one rule for how much a mean may lack."""
