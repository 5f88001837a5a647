"""From surveyed blocks to long rows, with every numeric cell accounted for."""
