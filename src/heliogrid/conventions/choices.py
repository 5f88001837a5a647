"""The words that options take, as types, so that an editor can offer them."""

from typing import Literal, TypeAlias

GeometryMethod: TypeAlias = Literal["cooper", "fao56", "spencer"]
MonthDay: TypeAlias = Literal["mean", "klein", "mid", "last"]
Step: TypeAlias = Literal["day", "dekad", "month", "season", "year"]
DateOrder: TypeAlias = Literal["dmy", "mdy"]
Proxy: TypeAlias = Literal["cloud", "dni"]
OutputUnits: TypeAlias = Literal["MJ/m2", "kWh/m2", "J/cm2", "W/m2"]
Language: TypeAlias = Literal["en", "fr"]
Mean: TypeAlias = Literal["month", "season", "year", "annual", "climatology"]
Shown: TypeAlias = Literal["annual", "year", "season", "month", "step"]
Per: TypeAlias = Literal["day", "year", "annual"]
