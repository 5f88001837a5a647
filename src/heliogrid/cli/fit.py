"""heliogrid fit"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heliogrid.cli import options as o
from heliogrid.cli.console import print_json, print_table, progress
from heliogrid.cli.groups.models import Geometry, measured
from heliogrid.cli.groups.tables import TableReading
from heliogrid.cli.groups.writing import Figure
from heliogrid.cli.options import flag
from heliogrid.errors import naming

_FORMS = "log, exp or power of s; hargreaves or bristow-campbell of temperature; all ranks them."


@dataclass(frozen=True)
class Figures(Figure):
    plot_months: Path | None = flag(
        "--plot-months", "FILE", "Draw measured and estimated by month."
    )
    plot_residuals: Path | None = flag("--plot-residuals", "FILE", "Draw the errors.")

    @property
    def files(self) -> dict[o.Word, Path]:
        asked = {
            "regression": self.plot,
            "months": self.plot_months,
            "residuals": self.plot_residuals,
        }
        return {kind: path for kind, path in asked.items() if path}


def command(
    tables: o.Tables,
    geometry: Geometry,
    reading: TableReading,
    figures: Figures,
    output: Path | None = flag("--output", "MODEL.json", "Save the fit for --model.", "-o"),
    degree: int = flag("--degree", "1|2|3", "Linear, quadratic or cubic.", default=1),
    form: o.Word = flag("--form", "NAME", f"Or {_FORMS}", default="polynomial"),
    table: Path | None = flag(
        "--table", "FILE", "Measured against estimated: csv, xlsx, md or tex."
    ),
    json: o.Json = False,
) -> None:
    """Fit K = a + b s, or another form, to measured radiation.

    Each station is fitted, and all are pooled.

    \b
    heliogrid fit stations.xlsx -o fit.json --plot fit.png --table table.tex
    heliogrid fit stations.xlsx --form all
    """
    import heliogrid as hg
    from heliogrid.models.forms import form_named
    from heliogrid.storage.atomic import check_distinct, check_output, check_suffix, together
    from heliogrid.writers.tables import TABLE_FORMATS, write_table

    if figures.files:
        from heliogrid.plots.saving import check_figure, save
    for path in figures.files.values():
        check_figure(path, tables)
    for name, suffixes in ((output, (".json",)), (table, tuple(TABLE_FORMATS))):
        if name is not None:
            check_suffix(name, suffixes)
            check_output(name, tables)
    check_distinct(*figures.files.values(), output, table)
    stations = measured(
        reading, tables, None if form == "all" else form_named(form, "all").predictor
    )
    with naming(stations.attrs["input_files"]), progress("Fitting"):
        found = hg.fit(stations, degree, form=form, **geometry.stated)
    with together():
        for kind, path in figures.files.items():
            save(hg.plot_fit(found, language=figures.language, kind=kind), path)
        if output is not None:
            hg.write(found, output)
        if table is not None:
            write_table(found.table().round(4), table)
    if json:
        print_json(found.to_dict())
    else:
        _show(found)


def _show(found: Any) -> None:
    from heliogrid.models.forms import FORMS, SYMBOLS

    if found.ranking is not None:
        print(
            "The forms by cross-validated RMSE in MJ/m²/day. The first is shown below, and saved."
        )
        header = ["form", "formula", "n", "R² of K", "RMSE", "CV RMSE"]
        print_table(header, found.ranking.itertuples())
        print()
    summary, pooled = found.summary(), found.pooled
    models = [*found.stations.values(), pooled][: len(summary)]
    letters = FORMS[pooled.form].letters[: len(pooled.coefficients)]
    regression, errors = [], []
    for (name, row), model in zip(summary.iterrows(), models, strict=True):
        terms = (f"{row[c]:.4f} ± {row[f'SE({c})']:.4f}" for c in letters)
        p_values = (
            f"{p:.2g}" if p >= 1e-4 else "<0.0001" if p >= 0 else "-" for p in model.p_values
        )
        span = "{:.2f} to {:.2f}".format(*model.fraction_range)
        regression.append([name, model.n, *terms, *p_values, span, row["R² of K"], row["r of K"]])
        errors.append([name, *row[["MBE", "RMSE", "r of H", "CV RMSE"]], f"each {model.held_out}"])
    print(f"The regression: {found.heading()}")
    named = [*letters, *(f"p({c})" for c in letters), SYMBOLS[pooled.predictor]]
    print_table(["station", "n", *named, "R² of K", "r of K"], regression)
    print(
        "\nThe radiation H = K H0, in MJ/m²/day. Its r owes much to the H0 that both sides share."
    )
    print_table(["station", "MBE", "RMSE", "r of H", "CV RMSE", "held out"], errors)
