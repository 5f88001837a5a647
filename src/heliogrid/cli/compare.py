"""heliogrid compare"""

from pathlib import Path
from typing import Annotated

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, print_table
from heliogrid.errors import naming


def command(
    table: o.Table,
    model: Annotated[
        list[str] | None,
        o.option("--model", "FILE", "Also score this model file; may be repeated."),
    ] = None,
    output: Annotated[
        Path | None, o.option("--output", "FILE.csv", "Save the ranking.", "-o")
    ] = None,
    method: o.Method = "cooper",
    day: o.Day = "mean",
    plot: o.Plot = None,
    language: o.Language = "en",
    json: o.Json = False,
    column: o.Column = None,
    variable: o.Variable = None,
    units: o.Units = None,
    scale: o.Scale = None,
    radiation_units: o.RadiationUnits = None,
    lat: o.Lat = None,
    lon: o.Lon = None,
    missing: o.Missing = None,
    date_order: o.DateOrder = None,
    period: o.Period = None,
) -> None:
    """Score every model against measured radiation, best RMSE first.

    Errors are estimate minus measurement, in MJ/m²/day. "outside" counts the values beyond a
    model's valid range.
    """
    given = dict(locals())
    import heliogrid as hg
    from heliogrid.cli.inputs import stations_of
    from heliogrid.models.catalogue import is_model_name
    from heliogrid.plots.saving import check_figure, save
    from heliogrid.storage.atomic import together
    from heliogrid.writers.tables import write_csv

    inputs = [table, *(model or [])]
    check_figure(plot, inputs)
    own = {name: hg.load_model(name) for name in model or [] if not is_model_name(name)}
    stations = stations_of(table, given, "sunshine", "radiation")
    with naming(table):
        ranking = hg.compare(stations, own, method=method, day=day).reset_index()
    with together():
        if plot is not None:
            save(hg.plot_comparison(stations, own, method=method, day=day, language=language), plot)
        if output is not None:
            write_csv(ranking.round(5), output, inputs)
    if json:
        print_json(ranking.to_dict("records"))
    else:
        header = [name.replace("_percent", " %") for name in ranking.columns]
        print_table(header, ranking.itertuples(index=False))
