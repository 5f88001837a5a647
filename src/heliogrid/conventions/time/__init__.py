"""Which days each value covers: calendars, stamps, periods, seasons and solar days."""
