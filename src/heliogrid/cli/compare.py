"""heliogrid compare"""

from pathlib import Path

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, print_table, progress
from heliogrid.cli.groups.models import Geometry, measured
from heliogrid.cli.groups.tables import TableReading
from heliogrid.cli.groups.writing import Figure
from heliogrid.cli.options import flag
from heliogrid.errors import naming


def command(
    tables: o.Tables,
    reading: TableReading,
    geometry: Geometry,
    figure: Figure,
    model: list[str] | None = flag(
        "--model", "FILE", "Also score this model file; may be repeated."
    ),
    coefficients: list[str] | None = flag(
        "--coefficients", "A,B[,C,D]", "Also score this polynomial; may be repeated."
    ),
    output: Path | None = flag("--output", "FILE", "Save the ranking: csv, xlsx, md or tex.", "-o"),
    json: o.Json = False,
) -> None:
    """Score every model against measured radiation, best RMSE first.

    Errors are estimate minus measurement, in MJ/m²/day. "outside" counts the values beyond a
    model's valid range. Temperature models take part if the table has Tmax and Tmin.
    """
    import heliogrid as hg
    from heliogrid.models.catalogue import is_model_name
    from heliogrid.plots.saving import check_figure, save
    from heliogrid.storage.atomic import check_distinct, check_output, check_suffix, together
    from heliogrid.writers.tables import TABLE_FORMATS, write_table

    inputs = [*tables, *(model or [])]
    check_distinct(figure.plot, output)
    check_figure(figure.plot, inputs)
    if output is not None:
        check_suffix(output, tuple(TABLE_FORMATS))
        check_output(output, inputs)
    own = {name: hg.load_model(name) for name in model or [] if not is_model_name(name)}
    for text in coefficients or []:
        own[text] = hg.Model(text, o.numbers_of(text, "--coefficients") or [])
    stations = measured(reading, tables, None)
    with naming(stations.attrs["input_files"]), progress("Scoring"):
        ranking = hg.compare(stations, own, **geometry.stated).reset_index()
    with together():
        if figure.plot is not None:
            save(
                hg.plot_comparison(stations, own, **geometry.stated, language=figure.language),
                figure.plot,
            )
        if output is not None:
            write_table(ranking.round(5), output, inputs)
    if json:
        print_json(ranking.to_dict("records"))
    else:
        header = [name.replace("_percent", " %") for name in ranking.columns]
        print_table(header, ranking.itertuples(index=False))
