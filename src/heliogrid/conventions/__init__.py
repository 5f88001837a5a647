"""What an input means. `interpret` is the door, and `Interpreted` its answer."""

from heliogrid.conventions.interpretation import interpret
from heliogrid.conventions.interpreted import Interpreted
from heliogrid.conventions.layout import standardise, standardised
from heliogrid.conventions.reading import Reading
from heliogrid.conventions.stations import by_station

__all__ = ["Interpreted", "Reading", "by_station", "interpret", "standardise", "standardised"]
