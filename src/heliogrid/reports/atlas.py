"""An atlas in one HTML file, which needs nothing but a browser."""

import html
import json
import math
from importlib.resources import files
from itertools import count
from pathlib import Path
from string import Template
from typing import Any

import xarray as xr

from heliogrid._version import __version__
from heliogrid.arrays.origins import files_behind
from heliogrid.collectors.hours import Transposition
from heliogrid.collectors.system import Mounting
from heliogrid.conventions.choices import Language, OutputUnits
from heliogrid.conventions.quantities.variables import RADIATION_UNITS
from heliogrid.conventions.space.axes import find_axes
from heliogrid.errors import HeliogridError, warn
from heliogrid.plots.words import LANGUAGES
from heliogrid.readers.inputs import Data
from heliogrid.readers.records import read_record
from heliogrid.regions.cutting import cut_whole
from heliogrid.regions.points import in_degrees
from heliogrid.regions.region import Region, RegionLike, region_and_layer
from heliogrid.reports.atlas_sheet import AtlasSheet
from heliogrid.reports.phrases import Phrases, unbroken, units_named
from heliogrid.reports.sample import SAMPLE_REGION, from_sample, sample_sunshine
from heliogrid.reports.year import DECIMALS, on_panel
from heliogrid.storage.atomic import PathLike, atomic_path, check_output, check_suffix
from heliogrid.writers.gis.styles import PALETTES

MOST_BYTES = 4_900_000
_MOST_CELLS = 250_000  # more would draw slowly on a phone
_MOST_FILLED = 80_000  # cells with values: more never fit, so they are not worth trying
_MOST_LOADED = 100e6  # bytes
_SCRIPTS = ("common", "grid", "contours", "map", "names", "chart", "place", "search", "main")


def atlas(
    radiation: Data | None,
    path: PathLike,
    *,
    region: RegionLike | None = None,
    layer: str | None = None,
    title: str | None = None,
    transposition: Transposition = "hay-davies",
    system: Mounting | None = None,
    losses: float | None = None,
    performance_ratio: float | None = None,
    temperature: Any = None,
    output_units: OutputUnits = "MJ/m2",
    language: Language = "en",
) -> None:
    """Write a page with a map to click on, a search for towns and a ranking of the states.

    It stays under 5 MB: a grid too fine for that is averaged, and the page says so. Otherwise its
    numbers are those of `site`.

    Parameters
    ----------
    radiation : path, pattern, DataArray, Dataset or None
        A grid of daily or monthly radiation. None stands for the sample grid with the model
        "cameroon-nigeria".
    path : path
        The .html file to write.
    region, layer : optional
        As for `plot_map`.
    title : str, optional
        In place of one that names the region.
    transposition, system, losses, performance_ratio, temperature : optional
        As for `site`. The default system needs the air to be known over the whole map.
    output_units, language : str, default "MJ/m2" and "en"
        Those that the page opens in. Its reader can choose others.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.atlas(None, "kano.html", region="Kano", system="roof")
    """
    check_suffix(path, (".html", ".htm"))
    opening = {"language": Phrases(language).language, "units": units_named(output_units)}
    if radiation is None:
        data, region = from_sample(sample_sunshine()), SAMPLE_REGION if region is None else region
    else:
        data = read_record(radiation)
    inputs = [*files_behind(data), *([region] if isinstance(region, str | Path) else [])]
    check_output(path, inputs)
    if len(find_axes(data).space) != 2:
        raise HeliogridError("an atlas needs a grid. Make one from stations with `heliogrid grid`.")
    area, _ = region_and_layer(region, layer)
    data = cut_whole(data, area, 2)
    cells = math.prod(data.sizes[dim] for dim in find_axes(data).space)
    least = math.ceil(math.sqrt(cells / _MOST_CELLS))
    data = _coarser(data, least)
    months = on_panel(
        data.compute() if data.nbytes < _MOST_LOADED else data,
        "optimal",
        transposition=transposition,
        system=system,
        losses=losses,
        performance_ratio=performance_ratio,
        temperature=temperature,
    )
    inputs += files_behind(months)
    for more in count(1):
        shown = _coarser(months, more)
        sheet = AtlasSheet(shown if find_axes(shown).is_lat_lon_grid else in_degrees(shown), area)
        if sheet.filled.sum() <= _MOST_FILLED:
            page = _page(sheet, area, title, least * more, opening).encode()
            if len(page) <= MOST_BYTES:
                break
    if least * more > 1:
        warn(
            f"to stay under 5 MB, the atlas averages {least * more} by {least * more} cells. "
            "A smaller --region keeps them all."
        )
    with atomic_path(path, inputs) as scratch:
        scratch.write_bytes(page)


def _coarser(months: xr.Dataset, factor: int) -> xr.Dataset:
    windows = {dim: factor for dim in find_axes(months).space if months.sizes[dim] >= 2 * factor}
    if factor == 1:
        return months
    if not windows:
        raise HeliogridError("the atlas cannot be kept under 5 MB. Give a simpler --region.")
    return months.coarsen(windows, boundary="trim").mean(keep_attrs=True)


def _page(
    sheet: AtlasSheet, area: Region | None, title: str | None, factor: int, opening: dict[str, str]
) -> str:
    texts = {name: _texts(Phrases(name), sheet, area, title, factor) for name in LANGUAGES}
    content = {
        "opening": opening,
        "texts": texts,
        "units": {
            key: {"cf": spelling, "mj": size, "decimals": DECIMALS[key]}
            for key, (spelling, size) in RADIATION_UNITS.items()
        },
        "palettes": {name: colours.split() for name, colours in PALETTES.items()},
        "source": Phrases("en").source(sheet.months.attrs),
        "assumptions": Phrases("en").assumptions(sheet.months.attrs),
        "days": sheet.months.attrs["year_days"],
        **sheet.content(),
    }
    folder = files("heliogrid.reports") / "page"
    text = json.dumps(content, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Template((folder / "atlas.html").read_text("utf-8")).substitute(
        language=opening["language"],
        title=html.escape(texts[opening["language"]]["title"]),
        languages="".join(
            f'<option value="{code}" lang="{code}">{Phrases(code).mark("name")}</option>'
            for code in LANGUAGES
        ),
        needs=" ".join(
            f'<span lang="{code}">{Phrases(code).mark("needs_script")}</span>' for code in LANGUAGES
        ),
        style=(folder / "atlas.css").read_text("utf-8"),
        script="\n".join((folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
        content=text.replace("<", "\\u003c"),  # so that no name can close its element
    )


def _texts(
    words: Phrases, sheet: AtlasSheet, area: Region | None, title: str | None, factor: int
) -> dict[str, Any]:
    place = words.listed([*area.countries, *map(words.state, area.states)]) if area else ""
    grid = words.say("cells", words.number(sheet.cell_size, ".3g"))
    grid += f" {words.say('coarsened', factor)}" * (factor > 1)
    names = [(state.name, state.properties["country"]) for state in sheet.states]
    names += [(town.state, town.country) for town, _ in sheet.towns]

    def notes(units: str) -> dict[str, str]:
        return {**words.notes(sheet.months.attrs, units), words.say("grid"): grid}

    return {
        **{key: unbroken(text) for key, text in words.all.items()},
        "title": title or (words.say("atlas_of", place) if place else words.say("atlas")),
        "months": words.months,
        "short_months": [name.rstrip(".") for name in words.short_months],
        **{mark: unbroken(words.mark(mark)) for mark in ("colon", "decimal_mark")},
        "west": words("W"),
        "daily": {units: words.daily(units) for units in RADIATION_UNITS},
        "names": {state: words.state(state) for state, _ in names}
        | {country: words(country) for _, country in names},
        "notes": {
            units: {name: unbroken(text) for name, text in notes(units).items()}
            for units in RADIATION_UNITS
        },
        "credit": f"{words.credit}. heliogrid {__version__}",
    }
