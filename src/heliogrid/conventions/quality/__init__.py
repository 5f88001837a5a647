"""Quality control: one judgement of units, totals and plausibility, for grids and tables alike.

A reader hands over a `Sample` of values with their `Labels`, and gets a `Verdict` or an error.
"""
