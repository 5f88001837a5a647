"""From long rows to stations, periods and values in standard units."""
