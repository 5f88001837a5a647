"""What axes, time stamps and units mean, and the table of output variables."""
