"""heliogrid fit"""

from pathlib import Path
from typing import Annotated, Any

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, print_table
from heliogrid.cli.groups.models import Geometry
from heliogrid.cli.groups.tables import TableReading
from heliogrid.cli.groups.writing import Figure
from heliogrid.errors import naming


def command(
    table: o.Table,
    geometry: Geometry,
    reading: TableReading,
    figure: Figure,
    output: Annotated[
        Path | None, o.option("--output", "MODEL.json", "Save the fit for --model.", "-o")
    ] = None,
    degree: Annotated[int, o.option("--degree", "1|2|3", "Linear, quadratic or cubic.")] = 1,
    json: o.Json = False,
) -> None:
    """Fit K = a + b s to measured radiation, by station and pooled.

    \b
    heliogrid fit stations.xlsx -o fit.json --plot fit.png
    """
    import heliogrid as hg
    from heliogrid.plots.saving import check_figure, save
    from heliogrid.storage.atomic import check_output, check_suffix, together

    check_figure(figure.plot, [table])
    if output is not None:
        check_suffix(output, (".json",))
        check_output(output, [table])
    stations = reading.table([table], "sunshine", "radiation").data
    with naming(table):
        found = hg.fit(stations, degree, **geometry.stated)
    with together():
        if figure.plot is not None:
            save(hg.plot_fit(found, language=figure.language), figure.plot)
        if output is not None:
            hg.write(found, output)
    if json:
        print_json(found.to_dict())
        return
    models = [*found.stations.items(), *[("pooled", found.pooled)] * (len(found.stations) != 1)]
    letters = "abcd"[: degree + 1]
    print(f"K = {' + '.join(['a', 'b s', 'c s²', 'd s³'][: degree + 1])}; errors in MJ/m²/day")
    header = ["station", "n", *letters, "s", "MBE", "RMSE", "r", "CV RMSE", "held out"]
    print_table(header, (_row(name, model) for name, model in models))


def _row(name: str, model: Any) -> list[Any]:
    terms = zip(model.coefficients, model.standard_errors, strict=True)
    return [
        name,
        model.n,
        *(f"{value:.4f} ± {error:.4f}" for value, error in terms),
        "{:.2f} to {:.2f}".format(*model.fraction_range),
        *(model.scores[score] for score in ("mbe", "rmse", "r")),
        model.cross_validated_scores["rmse"],
        f"each {model.held_out}",
    ]
