"""heliogrid clearsky"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from heliogrid.cli import options as o
from heliogrid.cli.groups import Group, refuse_unused
from heliogrid.cli.groups.areas import Area
from heliogrid.cli.groups.planes import SurfaceOptions
from heliogrid.cli.groups.writing import Figure, Writing
from heliogrid.cli.options import flag
from heliogrid.errors import HeliogridError


@dataclass(frozen=True)
class Sky(Group):
    heading = "Sky"

    model: str = flag(
        "--model", "eufrat|brichambaut|liu-jordan", "The clear-sky model.", default="eufrat"
    )
    altitude: float | None = flag("--altitude", "METRES", "Default: pvlib's terrain.")
    turbidity: float | None = flag(
        "--turbidity", "LINKE", "For eufrat. Default: pvlib's climatology."
    )
    zone: str | None = flag(
        "--zone",
        "NAME",
        "For eufrat, a French zone's turbidity: mediterranean-coast, mediterranean-interior, "
        "atlantic, continental, large-city.",
    )
    sky: str | None = flag("--sky", "very-clear|medium|polluted", "For liu-jordan.")


def command(
    date: Annotated[
        str, o.option("--date", "DATE", "A day, 2024-03-21; for a region also a month or a year.")
    ],
    atmosphere: Sky,
    plane: SurfaceOptions,
    figure: Figure,
    area: Area,
    writing: Writing,
    lat: float | None = flag("--lat", "DEGREES", "Of the site."),
    lon: float | None = flag("--lon", "DEGREES", "Of the site."),
    resolution: o.Resolution = 0.1,
    output: Path | None = flag(
        "--output", "FILE", "A table for a site, NetCDF for a region.", "-o"
    ),
    slope: str = flag("--slope", "DEGREES|latitude", "Of the plane.", default="0"),
    step: int = flag("--step", "MINUTES", "Between a site's rows.", min=1, max=180, default=10),
) -> None:
    """Radiation under a cloudless sky, at a site or over a region.

    A site gets one day's curve, and a region daily totals.

    \b
    heliogrid clearsky --lat 4.06 --lon 9.71 --date 2024-03-21 --slope 10 -o day.csv --plot day.png
    heliogrid clearsky --region cameroon --date 2024-03 -o clear.nc
    """
    import numpy as np

    import heliogrid as hg
    from heliogrid.conventions.layout import cell_centres
    from heliogrid.conventions.time.calendars import DAY, parse_span
    from heliogrid.storage.atomic import check_distinct, check_output

    check_distinct(output, figure.plot)
    start, end = parse_span(date)
    settings = {**vars(atmosphere), **plane.stated}
    settings["slope"] = slope if slope == "latitude" else (o.numbers_of(slope, "--slope") or [])[0]
    if area.region is None:
        if lat is None or lon is None or end - start != DAY:
            raise HeliogridError("give --lat, --lon and one day as --date; or give --region.")
        instants = np.arange(start, end, 60 * step).astype("M8[s]")
        sky = hg.clear_sky(instants, lat, lon, **settings).compute()
        _site(sky, output, figure.plot, figure.language)
        return
    refuse_unused("a region", lat=lat, lon=lon, plot=figure.plot)
    if output is None:
        raise HeliogridError("a region's totals need a file. Give -o FILE.nc.")
    check_output(output, [area.region])
    axes = cell_centres(area.parsed().bounds, resolution)
    days = np.arange(start, end, DAY).astype("M8[s]")
    totals = writing.converted(hg.clear_sky(days, *axes, daily=True, **settings))
    writing.save(totals.astype("float32"), output)


def _site(sky: Any, output: Path | None, plot: Path | None, language: o.Word) -> None:
    import heliogrid as hg
    from heliogrid.plots.saving import save
    from heliogrid.storage.atomic import together
    from heliogrid.writers.tables import write_table

    table = sky.to_dataframe().reset_index()[["time", "dni", "dhi", "ghi", "poa"]]
    table = table.assign(time=table.time.dt.strftime("%Y-%m-%dT%H:%M:%SZ")).round(3)
    with together():
        if plot is not None:
            save(hg.plot_clear_sky(sky, language=language), plot)
        if output is not None:
            write_table(table, output)
    if output is None and plot is None:
        print(table.to_csv(index=False, lineterminator="\n"), end="")
