"""What each value measures: the table of quantities, their units and limits."""
