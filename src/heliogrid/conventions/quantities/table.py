"""The quantities that heliogrid reads: how each is known, and what makes it standard."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from heliogrid.conventions.interpreted import Interpreted, Sampler
from heliogrid.conventions.quality.radiation import ANY_PART
from heliogrid.conventions.quantities import direct
from heliogrid.conventions.quantities.derived import from_cloud, from_dni
from heliogrid.conventions.quantities.elevation import settle_elevation
from heliogrid.conventions.quantities.radiation import settle_radiation, settle_yield
from heliogrid.conventions.quantities.sunshine import settle_sunshine
from heliogrid.conventions.quantities.temperature import settle_temperature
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
    lookalikes: tuple[tuple[str, str, str], ...] = ()
    """What has its units and is something else: a label, then names and words as above."""
    partner: str | None = None
    """The quantity whose files may be given along with its own."""
    long_term: bool = False
    """With no time axis, it is a long-term mean."""
    hints: str = "$^"
    """Words of its name or description that count if its units agree, and nothing says more."""


_DIRECT_NAMES = "|".join(direct.NAMES.values())
_GLOBAL_NAMES = (
    r"global_radiation|ghi|sis|ssrd|rsds|allsky_sfc_sw_dwn"
    r"|swgdn|swdown|(ac)?swdnb|s?dswrf|msdwswrf|avg_sdswrf"
)
_GLOBAL_WORDS = r"surface downwelling shortwave flux in air$|global (horizontal|radiation)"
_PARTS_OF_RADIATION = (
    (
        "clear-sky radiation",
        r"sisc|sidc|dnic|ssrdc|cdir|rsdscs|sw(gdn|dnb|ddir|ddni)c(lr)?|clrsky.*|csdsf",
        r"cl(ea)?r ?sky",
    ),
    ("net radiation", r"ssrc?|str|rss|sns|swgnt|swnet|n[sl]wrs|rn", r"\bnet\b"),
    ("thermal radiation", r"strd|rl[du]s|sdl|dlwrf|glw|lw.*", r"long ?wave|thermal|infra ?red"),
    (
        "radiation above the atmosphere",
        r"tisr|rsdt|tis|swtdn|toa.*",
        r"\btoa\b|top of (the )?atmos|extraterr",
    ),
    ("reflected radiation", r"rsus|uswrf|swup.*", r"upw(ard|elling)|reflected|outgoing"),
    ("part of the spectrum", r"par|uv[ab]?", r"photosynth|ultraviolet|\buv\b"),
    ("diffuse radiation", r"dhi|dif|sisdif|rsdsdiff|swddif", r"^(?!.*(global|direct)).*diffus"),
    (
        "direct radiation",
        _DIRECT_NAMES,
        r"^(?!.*(global|diffus)).*(direct|\bbeam)",
    ),
    ("radiation on a slope", r"gti|poa.*", r"tilted|inclined|plane of array"),
)
_NOT_DIRECT = (
    *(part for part in _PARTS_OF_RADIATION if part[0] != "direct radiation"),
    ("global radiation", _GLOBAL_NAMES, rf"^(?!.*(direct|beam)).*({_GLOBAL_WORDS})|direct.*diffus"),
)
_PARTS_OF_CLOUD = (
    (
        "the cloud of one layer",
        r"[lmh]cc|[lmh]cdc|cl|cc|cl[lmh]|cld(low|mid|hgh)|cldfra",
        r"\b(low|mid(dle)?|medium|high|convective|layer)\b",
    ),
)


def _temperature(extreme: str, names: str, partner: str) -> Quantity:
    words = rf"{extreme}(imum|\.)? .*temperature|temperature.* {extreme}"
    settle = partial(settle_temperature, extreme=extreme)
    return Quantity(f"{extreme}imum temperature", names, words, settle, partner=partner)


QUANTITIES = {
    "sunshine": Quantity(
        "sunshine",
        r"sdu|sund|sunsd|sun|ssd|tsun|s(rel|abs)[dmy]?|sunshine(_(duration|hours|fraction))?",
        r"sunshine|ensoleillement|sonnenschein|duration.of.insolation",
        settle_sunshine,
    ),
    "cloud": Quantity(
        "cloud cover",
        r"cld|clt|tcc|tcdc|cfc|cldtot|cloud(_?(cover|amt))?",
        r"(total|^) ?cloud (area fraction|cover|fraction|amount)",
        from_cloud,
        lookalikes=_PARTS_OF_CLOUD,
    ),
    "dni": Quantity(
        "direct irradiance",
        _DIRECT_NAMES,
        "|".join(direct.WORDS.values()),
        from_dni,
        lookalikes=_NOT_DIRECT,
    ),
    "radiation": Quantity(
        "global radiation",
        f"{_GLOBAL_NAMES}|radiation|insolation",
        _GLOBAL_WORDS,
        settle_radiation,
        lookalikes=_PARTS_OF_RADIATION,
        long_term=True,
        hints=r"short ?wave|sol(ar|aire)|global|irradia|insolation|^(s?rad|rs|qq|sw(d|in).*)$",
    ),
    "flux": Quantity(
        "radiation of any kind",
        "",
        "$^",
        partial(settle_radiation, part=ANY_PART, name=None),
        long_term=True,
    ),
    # heliogrid's own variable, which is to be shown or saved with every value that it has.
    "radiation_as_given": Quantity(
        "global radiation", "", "$^", partial(settle_radiation, part=ANY_PART), long_term=True
    ),
    "tilted_radiation": Quantity(
        "radiation on a slope",
        "tilted_radiation",
        "$^",
        partial(settle_radiation, part=ANY_PART, name="tilted_radiation"),
        long_term=True,
    ),
    "pv_yield": Quantity("yield", "pv_yield", "$^", settle_yield),
    "tmax": _temperature("max", r"tasmax|tmax(_?2m)?|tx|tmx|mx2t\d*|t2m_?max|tmmx", "tmin"),
    "tmin": _temperature("min", r"tasmin|tmin(_?2m)?|tn|tmn|mn2t\d*|t2m_?min|tmmn", "tmax"),
    "elevation": Quantity(
        "elevation",
        r"elev(ation)?|orog|alt(itude)?|z|dem|topo|height",
        r"altitude|elevation",
        settle_elevation,
        timed=False,
        hints=r"relief|topograph|orograph|terrain|height",
    ),
    "covariate": Quantity("a covariate", "", "$^", lambda found, *_: found, timed=False),
}
