"""The colours of a variable, and the style file that has QGIS show a raster in them."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import xarray as xr

from heliogrid.conventions.quantities.differences import says_difference
from heliogrid.conventions.quantities.variables import radiation_factor
from heliogrid.conventions.time.calendars import MONTH_NAMES
from heliogrid.means.years import TREND, WORST_MONTH

# Even steps along matplotlib's inferno, viridis and RdBu, as maps use them. Lightness alone
# orders the first two, so that colour-blind readers can.
PALETTES = {
    "solar": "#771c6d #972766 #b73557 #d34743 #ea632a #f78410 #fcaa0f #f7d13d #f3f68a",
    "other": "#38588c #2e6e8e #25838e #1f998a #28ae80 #4ac16d #7cd250 #b8de29 #f1e51d",
    "signed": "#15508d #3885bc #81bad8 #cae1ee #f6f7f7 #fcd5bf #ee9677 #cb4942 #930e26",
    # Paul Tol's twelve-colour rainbow.
    "months": "#d1bbd7 #ae76a3 #882e72 #1965b0 #5289c7 #7bafde #4eb265 #90c987 #cae0ab #f7f056 "
    "#f1932d #dc050c",
}
_MARK = "<!-- Written by heliogrid, which replaces it as long as this line is here. -->"


def palette_of(field: xr.DataArray) -> str:
    """Which of PALETTES suits a variable."""
    if field.name == TREND or says_difference(field):
        return "signed"
    if field.name == WORST_MONTH:
        return "months"
    daily_units = str(field.attrs.get("units", "")).replace("year", "day")
    return "solar" if radiation_factor(daily_units) else "other"


def is_replaceable(path: Path) -> bool:
    """A style that the user has saved from QGIS is their work."""
    return not path.exists() or (path.is_file() and _MARK.encode() in path.read_bytes())


def qgis_style(field: xr.DataArray, low: float, high: float) -> str:
    """A .qml file that shows the first band in colour, on a scale from `low` to `high`."""
    palette, units = palette_of(field), str(field.attrs.get("units", ""))
    colours = PALETTES[palette].split()
    if palette == "months":
        low, high = 1, 12
    elif palette == "signed":
        low, high = -max(-low, high), max(-low, high)
    if not low < high:  # one value, or none
        low, high = (low - 0.5, low + 0.5) if np.isfinite(low) else (0, 1)
    values = np.linspace(low, high, len(colours))
    suffix = "" if units == "1" else units
    labels = MONTH_NAMES if palette == "months" else [f"{v:.4g} {suffix}".strip() for v in values]

    root = Element("qgis", version="3.22", styleCategories="Symbology")
    renderer = SubElement(
        SubElement(root, "pipe"),
        "rasterrenderer",
        type="singlebandpseudocolor",
        band="1",
        opacity="1",
        alphaBand="-1",
        classificationMin=f"{low:.7g}",
        classificationMax=f"{high:.7g}",
    )
    shader = SubElement(
        SubElement(renderer, "rastershader"),
        "colorrampshader",
        colorRampType="EXACT" if palette == "months" else "INTERPOLATED",
        minimumValue=f"{low:.7g}",
        maximumValue=f"{high:.7g}",
        clip="0",
    )
    for value, colour, label in zip(values, colours, labels, strict=True):
        SubElement(shader, "item", value=f"{value:.7g}", color=colour, alpha="255", label=label)
    indent(root)
    return f"<!DOCTYPE qgis>\n{_MARK}\n{tostring(root, encoding='unicode')}\n"
