"""From files and DataFrames to sheets of cells, all still text."""
