"""Where each value is: axes and projections."""
