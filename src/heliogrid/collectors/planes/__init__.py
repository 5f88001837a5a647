"""A day's or a month's light on a plane, and its yield, as array formulas."""
