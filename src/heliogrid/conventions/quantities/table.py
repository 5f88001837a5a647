"""The quantities that heliogrid reads: how each is known, and what makes it standard."""

from collections.abc import Callable
from dataclasses import dataclass

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quantities.derived import from_cloud, from_dni
from heliogrid.conventions.quantities.elevation import settle_elevation
from heliogrid.conventions.quantities.radiation import settle_radiation
from heliogrid.conventions.quantities.sunshine import settle_sunshine
from heliogrid.conventions.reading import Reading


@dataclass(frozen=True)
class Quantity:
    label: str
    names: str
    """The names that producers give its variable."""
    words: str
    """What its standard or long name contains."""
    settle: Callable[[Interpreted, Reading, Sampler | None], Interpreted]
    timed: bool = True


QUANTITIES = {
    "sunshine": Quantity(
        "sunshine",
        r"sdu|sund|sunsd|sun|ssd|tsun|s(rel|abs)[dmy]?|sunshine(_(duration|hours|fraction))?",
        r"sunshine|ensoleillement|sonnenschein|duration.of.insolation",
        settle_sunshine,
    ),
    "cloud": Quantity(
        "cloud cover",
        r"cld|clt|tcc|tcdc|cfc|cloud(_?cover)?",
        r"^cloud_area_fraction|(total|^) ?cloud (cover|fraction|amount)",
        from_cloud,
    ),
    "dni": Quantity(
        "direct normal irradiance", r"dni", r"direct.normal|direct.along.beam", from_dni
    ),
    "radiation": Quantity(
        "global radiation",
        r"global_radiation|radiation|ghi|sis|ssrd|rsds|insolation|allsky_sfc_sw_dwn",
        r"^surface_downwelling_shortwave_flux_in_air( |$)|global (horizontal|radiation)",
        settle_radiation,
    ),
    "elevation": Quantity(
        "elevation",
        r"elev(ation)?|orog|alt(itude)?|z|dem|topo|height",
        r"altitude|elevation",
        settle_elevation,
        timed=False,
    ),
}
