"""Station tables as people keep them.

`files` turns bytes into sheets of cells. `layout` finds a sheet's blocks, decides what each axis
varies over and unfolds them into long rows, keeping the books. `meaning` gives those rows their
places, periods and units. `cells` and `words` read one cell, heading or title for all of them.
"""
