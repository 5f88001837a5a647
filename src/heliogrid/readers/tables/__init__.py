"""Station tables as people keep them.

`files` turns bytes into sheets of cells. `layout` finds a sheet's blocks and decides what each axis
varies over. `unfolding` makes long rows of them, and keeps an `audit`. `meaning` gives those rows
their places, periods and units. `cells` and `words` read one cell, heading or title for them all.
"""
