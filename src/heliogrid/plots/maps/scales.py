"""The colours of a map's bands, and the bar that explains them."""

from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.colors import from_levels_and_colors, to_rgba_array

from heliogrid.errors import HeliogridError
from heliogrid.plots.figures import numbers_in
from heliogrid.plots.words import Words
from heliogrid.regions.contours import Levels, choose_levels
from heliogrid.regions.names import suggestion
from heliogrid.writers.gis.styles import PALETTES, palette_of

# The darkest ends are left out, since lines and names are drawn over them.
_RAMPS = {
    "signed": ("RdBu_r", 0.06, 0.94),
    "solar": ("inferno", 0.33, 0.97),
    "other": ("viridis", 0.27, 0.98),
}


@dataclass(frozen=True)
class Scale:
    levels: np.ndarray
    colours: np.ndarray
    """One for each band, and one more at either end for values beyond the levels."""
    months: bool = False
    """Each band is a month, and there is nothing between one and the next."""


def choose_scale(
    field: xr.DataArray, values: np.ndarray, levels: Levels, cmap: str | None
) -> Scale:
    kind = palette_of(field)
    if kind == "months":
        shades = _named(cmap)(np.linspace(0, 1, 12)) if cmap else PALETTES[kind].split()
        colours = np.pad(to_rgba_array(shades), ((1, 1), (0, 0)), "edge")
        return Scale(np.arange(13) + 0.5, colours, months=True)
    chosen = choose_levels(values, levels, centred=kind == "signed")
    name, low, high = (cmap, 0.05, 0.95) if cmap else _RAMPS[kind]
    steps = np.linspace(low, high, chosen.size - 1) if chosen.size > 2 else [0.7]
    stated = levels is not None and np.size(levels) > 1
    ends = (low - 0.1, high + 0.1) if stated else (steps[0], steps[-1])
    return Scale(chosen, _named(name)(np.clip([ends[0], *steps, ends[1]], 0, 1)))


def _named(cmap: str) -> Any:
    known = {name.lower(): name for name in mpl.colormaps}
    if cmap.lower() not in known:
        raise HeliogridError(
            f"--cmap '{cmap}' is unknown.{suggestion(cmap, mpl.colormaps)} Give one of "
            "matplotlib's, such as cividis, YlOrRd or Greys."
        )
    return mpl.colormaps[cmap if cmap in mpl.colormaps else known[cmap.lower()]]


def colour_bar(
    axes: list, bar: Any, scale: Scale, values: np.ndarray, label: str, words: Words
) -> None:
    below, above = np.nanmin(values) < scale.levels[0], np.nanmax(values) > scale.levels[-1]
    extend: Any = ("neither", "min", "max", "both")[below + 2 * above]
    colours = scale.colours[int(not below) : len(scale.colours) - (not above)]
    palette, norm = from_levels_and_colors(list(scale.levels), list(colours), extend)
    place = {"cax": bar} if bar else {"ax": axes, "shrink": 0.8, "pad": 0.1, "aspect": 30}
    drawn = axes[0].figure.colorbar(
        mpl.cm.ScalarMappable(norm, palette),
        orientation="horizontal",
        ticks=scale.levels[
            :: 1 + sum(len(words.number(level)) + 2 for level in scale.levels) // 72
        ],
        format=numbers_in(words),
        label=label,
        **place,
    )
    if scale.months:
        drawn.set_ticks(range(1, 13), labels=words.short_months)
        drawn.minorticks_off()
