"""Formats whose meaning lies partly in their specification, respelt as tables that say it all.

Each keeps its lines where they are, so that messages can count them. CDT's tables, Open-Meteo's and
the WMO's station sheets need no such help.
"""

import csv
import re
from collections.abc import Callable

from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.cells.dates import full_year

_KNMI_LEGEND = (
    "SQ = sunshine (in 0.1 hour) (-1 for <0.05 hour)",
    "Q = global radiation (in J/cm2)",
    "TX = maximum temperature (in 0.1 degC)",
    "TN = minimum temperature (in 0.1 degC)",
)


def _climwat(text: str) -> str:
    """CLIMWAT's radiation is computed from its sunshine, so it is no measurement."""
    first, *rows = text.strip().split("\n")
    try:
        _, name, height, lat, side, lon, *_ = next(csv.reader([first], skipinitialspace=True))
    except ValueError:
        rows = []
    if len(rows) != 12:
        raise HeliogridError("a CLIMWAT file has a title and twelve months. Export it again.")
    lat = f"-{lat.lstrip('-')}" if side.upper().startswith("S") else lat
    header = (
        "station\televation\tlat\tlon\tmonth\ttmax\ttmin\thumidity\twind\tsunshine (h/day)"
        "\tcomputed radiation\tevapotranspiration"
    )
    place = [name.strip(), height, lat, lon]
    months = ("\t".join([*place, str(i), *row.split()]) for i, row in enumerate(rows, 1))
    return "\n".join([header, *months])


def _dssat(text: str) -> str:
    """Values end under their headings, and dates are YYDDD or YYYYDDD."""
    lines, ends = [], []
    for line in text.split("\n"):
        line = line.partition("!")[0].rstrip()
        if line.startswith(("*", "$")):
            name = line.partition(":")[2].split(",")[0].strip()
            cells = [f"Station: {name}"] if name else []
        elif line.startswith("@"):
            heads = list(re.finditer(r"[^@\s]+", line))
            ends = [head.end() for head in heads]
            cells = [{"DATE": "year\tdoy"}.get(head[0].upper(), head[0]) for head in heads]
        else:
            cells = line.split()
            if len(cells) != len(ends) and cells:
                cells = [line[a:b].strip() for a, b in zip([0, *ends], ends, strict=False)]
            if cells and re.fullmatch(r"\d{5}|\d{7}", cells[0]):
                cells[0] = f"{full_year(cells[0][:-3])}\t{cells[0][-3:]}"
        lines.append("\t".join(cells))
    return "\n".join(lines)


def _knmi(text: str) -> str:
    """The stations are listed in comments, between spaces. The legend is often cut off."""
    head, mark, body = re.split(r"(?m)^(#? ?STN, ?YYYYMMDD)", text, maxsplit=1)
    head = re.sub(r"(?m)^# ?STN +LON.*", "station id,lon,lat,elevation,name", head)
    head = re.sub(r"(?m)^# ?(\d+):? +(\S+) +(\S+) +(\S+) +(.*?) *$", r'\1,\2,\3,\4,"\5"', head)
    lacking = [line for line in _KNMI_LEGEND if not re.search(rf"\b{line.split()[0]} *[=:]", head)]
    legend = "".join(f"\n# {line}" for line in lacking)
    return head + mark.replace("STN", "station id") + body + legend


def _meteo_france(text: str) -> str:
    """Its codes stand for fixed units."""
    header, newline, body = text.partition("\n")
    spelt = {"INST": "insolation (min)", "GLOT": "rayonnement global (J/cm2)", "ALTI": "altitude"}
    spelt["NOM_USUEL"] = "station"
    return ";".join(spelt.get(code, code) for code in header.split(";")) + newline + body


_FORMS: dict[str, Callable[[str], str]] = {
    r"\A\s*\"?Location[^,\n]*,[^\n]*,\s*\"?[NS]\.L\.": _climwat,
    r"(?mi)^@ *DATE\s": _dssat,
    r"(?m)^#? ?STN, ?YYYYMMDD": _knmi,
    r"\ANUM_POSTE;NOM_USUEL;.*;AAAAMMJJ;": _meteo_france,
}


def respelled(text: str) -> str:
    form = next((form for mark, form in _FORMS.items() if re.search(mark, text[:50_000])), None)
    return form(text) if form else text
