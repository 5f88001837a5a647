"""Sunshine in, radiation out."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import xarray as xr

from heliogrid.arrays.blocks import apply_blocks
from heliogrid.arrays.origins import vouched_for
from heliogrid.conventions import Interpreted, Reading
from heliogrid.conventions.choices import (
    GeometryMethod,
    MonthDay,
    OutputUnits,
    Proxy,
    Step,
)
from heliogrid.conventions.quality.counts import COUNTED_TASKS, FLAGS, settle_counts
from heliogrid.conventions.quantities.units import FRACTION, PERCENT
from heliogrid.conventions.quantities.variables import (
    DAY_SCATTER,
    SUNSHINE_ERROR,
    attributes,
    convert_radiation,
    with_provenance_on_variables,
)
from heliogrid.conventions.space.projections import with_crs
from heliogrid.errors import HeliogridError, warn
from heliogrid.estimation.interval import describe_interval, widening
from heliogrid.estimation.kernel import Clearness
from heliogrid.estimation.predictors import predictor_of
from heliogrid.models.catalogue import DEFAULT_MODEL
from heliogrid.models.forms import FORMS, SUNSHINE
from heliogrid.models.mapped import mapped_model
from heliogrid.models.maps import CoefficientMap, Nodes
from heliogrid.models.model import Coefficient, Model, resolve
from heliogrid.models.placement import MONTH, Footprint
from heliogrid.models.references import references
from heliogrid.readers.inputs import Data
from heliogrid.readers.models import load_model
from heliogrid.sun.geometry import H0, S0, geometry_fields

OPTIONAL = ("sunshine_fraction", "clearness_index", "quality_flag")
_FLAG_ATTRIBUTES = {
    "flag_masks": np.array(list(FLAGS.values()), np.int8),
    "flag_meanings": " ".join(FLAGS),
}


def estimate(
    sunshine: Data,
    model: str | os.PathLike[str] | Model | xr.Dataset | None = None,
    *,
    coefficients: Sequence[Coefficient] | None = None,
    variable: str | None = None,
    units: str | None = None,
    scale: float | None = None,
    date: str | None = None,
    period: Step | None = None,
    crs: object = None,
    derive_from: Proxy | None = None,
    method: GeometryMethod | None = None,
    day: MonthDay | None = None,
    include: Iterable[Literal["sunshine_fraction", "clearness_index", "quality_flag"]] = (),
    output_units: OutputUnits = "MJ/m2",
) -> xr.Dataset:
    """Estimate global radiation from sunshine duration: H = H0 × K(S/S0).

    Given a grid file or dask data, nothing is computed, and impossible values are counted by
    `write`. Given a table or numpy data, they are counted at once.

    Parameters
    ----------
    sunshine : path, pattern, Dataset, DataArray or DataFrame
        Daily, monthly or climatological sunshine, on a grid or at stations. An array needs a
        latitude, and a time, month or dayofyear; pass a Dataset to have its time bounds used. A
        temperature model takes the daily Tmax and Tmin instead.
    model : str, path, Model, Fit or Dataset, default "fao56"
        A name from `list_models`, a model file, or the result of `fit` or `calibrate`.
    coefficients : sequence, optional
        Your own, in place of `model`: (a, b) for K = a + b s. See `Model`.
    variable, units, scale, date, period, crs, derive_from : optional
        What the input holds, as for `open_sunshine`.
    method, day : str, optional
        As for `solar_geometry`. The defaults are those that the model was fitted with, or else
        "cooper" and "mean".
    include : sequence of str, default ()
        Any of "sunshine_fraction", "clearness_index" and "quality_flag".
    output_units : {"MJ/m2", "kWh/m2", "J/cm2", "W/m2"}, default "MJ/m2"
        Of radiation. An energy is that of one day.

    Returns
    -------
    xarray.Dataset
        `global_radiation`, `extraterrestrial_radiation` and `day_length` (h), over the dimensions
        of the input. A calibrated model adds the 90 % interval, `global_radiation_lower` and
        `global_radiation_upper`, and for days `day_scatter`.

    References
    ----------
    Ångström (1924) and Prescott (1940). The default coefficients are those of Allen et al. (1998).

    Examples
    --------
    FAO-56's example 10, 7.1 hours a day in Rio de Janeiro in May:

    >>> import heliogrid as hg, xarray as xr
    >>> rio = xr.DataArray(7.1, {"lat": -22.9, "dayofyear": 135}, attrs={"units": "h"})
    >>> round(float(hg.estimate(rio, method="fao56").global_radiation), 1)
    14.5

    A file stays on the disc until the result is used:

    >>> hg.estimate(hg.sample_grid(), "cameroon-nigeria").global_radiation.dims
    ('month', 'lat', 'lon')
    """
    chosen = choose_model(model, coefficients)
    reading = Reading(variable, units, scale, date, crs, period, derive_from)
    found = predictor_of(sunshine, chosen.predictor, reading)
    result = radiation_of(found, chosen, method=method, day=day, include=include)
    return vouched_for(convert_radiation(result, output_units))


def radiation_of(sunshine: Interpreted, model: Model, **options: Any) -> xr.Dataset:
    """`estimate` for sunshine whose meaning is settled. It takes the options of `apply_model`."""
    if model.caveat:
        warn(model.caveat)
    if (model.step, sunshine.periods.step) == ("month", "day"):
        warn(
            f"{model.name} was fitted to monthly means, and is applied to days. Single days "
            "will miss by more than its scores say."
        )
    result, counts = apply_model(sunshine, model, **options)
    if counts is not None:
        result.attrs.update(settle_counts(counts, sunshine.field.attrs.get("input_files")))
    result = with_crs(with_provenance_on_variables(result))
    result.encoding = {"sources": (*sunshine.sources, *model.files)}
    return result


def choose_model(model: Any, coefficients: Sequence[Coefficient] | None) -> Model:
    if coefficients is None:
        if isinstance(model, xr.Dataset):
            return mapped_model(model)
        model = getattr(model, "pooled", model)
        return model if isinstance(model, Model) else load_model(model or DEFAULT_MODEL)
    if model is not None:
        raise HeliogridError("both a model and coefficients were given. Give one or the other.")
    return Model("custom", coefficients)


def apply_model(
    found: Interpreted,
    model: Model,
    *,
    method: str | None = None,
    day: str | None = None,
    include: Iterable[str] = (),
) -> tuple[xr.Dataset, Any]:
    """Radiation from sunshine whose meaning is settled, and its counts unless it is lazy."""
    extras = [include] if isinstance(include, str) else list(dict.fromkeys(include))
    offered = OPTIONAL if model.predictor == SUNSHINE else OPTIONAL[1:]
    if unknown := set(extras) - set(offered):
        raise HeliogridError(f"cannot include '{unknown.pop()}'. Choose from {', '.join(offered)}.")
    sunshine, periods = found.field, found.periods
    method, day = method or model.method or "cooper", day or model.day or "mean"
    values = sunshine.variable.to_base_variable()
    geometry = geometry_fields(
        found.lat, periods, found.time.dims, values, method=method, day=day, dtype=values.dtype
    )
    day = day if periods.spans_months(1).any() else "mean"  # as their monthly means will have

    bounds = ["global_radiation_lower", "global_radiation_upper"] if model.interval else []
    names = ("global_radiation", *bounds, *extras)
    full_sun = {PERCENT: 100.0, FRACTION: 1.0}.get(sunshine.attrs["units"])
    # The kernel travels to every task, so it takes the model without its maps.
    bare = [0.0] * len(model.coefficients)
    rule = Model(
        "", bare, fraction_range=model.fraction_range, form=model.form, sunless=model.sunless
    )
    terms, maps = _model_inputs(model, found)
    kernel = Clearness(full_sun, rule, names, maps)
    like = values if values.ndim else values.set_dims("_point")
    inputs = {
        "sunshine": like,
        "extraterrestrial": geometry[H0],
        "day_length": geometry[S0],
        **terms,
    }
    tally: list[Any] = []
    lazy = any(item.chunks is not None for item in inputs.values())
    fields = apply_blocks(
        kernel if lazy else lambda **arrays: _tallied(kernel(**arrays), tally),
        inputs,
        {name: np.int8 if name == "quality_flag" else values.dtype for name in names},
        like=like,
        label=COUNTED_TASKS,
    )
    for name, field in fields.items():
        fields[name] = field = field if values.ndim else field[0]
        described = _FLAG_ATTRIBUTES if name == "quality_flag" else {"cell_methods": "time: mean"}
        field.attrs = {**attributes(name), **described}
    coords = sunshine.drop_vars(SUNSHINE_ERROR, errors="ignore").coords
    result = xr.Dataset({**fields, **geometry}, coords, _provenance(sunshine, model, method, day))
    if model.interval and model.day_scatter is not None:
        result.attrs["interval"] = describe_interval(found)
        if "scatters" in inputs:
            scatter = resolve(model.day_scatter, Footprint(sunshine, found.axes))
            if MONTH in scatter.dims:
                scatter = scatter.isel({MONTH: found.along_time(periods.months % 12)})
            scatter = scatter.astype(values.dtype)
            result[DAY_SCATTER] = xr.Variable(scatter.dims, scatter.data, attributes(DAY_SCATTER))
    return periods.label_dataset(result), tally[0] if tally else None


def _tallied(results: dict[str, Any], tally: list[Any]) -> dict[str, Any]:
    tally.append(results["counts"])
    return results


def _model_inputs(
    model: Model, found: Interpreted
) -> tuple[dict[str, xr.Variable], dict[str, Nodes]]:
    place = Footprint(found.field, found.axes)
    terms = {f"c{power}": term for power, term in enumerate(model.coefficients)}
    if model.interval:
        terms["lower"], terms["upper"] = model.interval
    if model.support is not None:
        terms["support"] = model.support
    inputs = widening(found) if model.interval and model.day_scatter is not None else {}
    if "scatters" in inputs and model.day_scatter is not None:
        terms["day_scatter"] = model.day_scatter
    maps = {}
    is_cube = found.field.ndim == 3 and found.field.dims == (found.periods.name, *found.axes.space)
    for name, term in terms.items():
        # Over a large grid, twelve months of a map would outweigh the sunshine itself.
        if is_cube and isinstance(term, CoefficientMap) and (unplaced := term.unplaced()):
            maps[name], layers = unplaced
            dims = [f"_{name}_{axis}" for axis in ("layer", "row", "column")]
            inputs |= {"lat": place.lat, "lon": place.lon}
            inputs[name] = xr.Variable(dims, layers.astype(found.field.dtype))
        else:
            inputs[name] = resolve(term, place).astype(found.field.dtype)
    if model.latitude_range != (0, 90):
        low, high = model.latitude_range
        inputs["off_latitude"] = (abs(place.lat) < low) | (abs(place.lat) > high)
    if maps or any(MONTH in item.dims for item in inputs.values()):
        weights = found.periods.month_weights.reshape(12, *found.time.shape)
        inputs["month_weights"] = xr.Variable((MONTH, *found.time.dims), weights)
    return inputs, maps


def _provenance(sunshine: xr.DataArray, model: Model, method: str, day: str) -> dict[str, Any]:
    origin = "sunshine duration" if model.predictor == SUNSHINE else "the range of temperature"
    return {
        "title": f"Global solar radiation estimated from {origin}",
        "model_name": model.name,
        "model_formula": model.describe(),
        **({"model_coefficients": np.array(model.numbers)} if model.numbers else {}),
        "model_source": model.source,
        "model_valid_range": model.describe_range(),
        "references": references(model.source, FORMS[model.form].reference),
        **model.notes,
        "geometry_method": method,
        "geometry_day": day,
        **_credits(model.notes, sunshine.attrs),
        **{
            key: sunshine.attrs[key]
            for key in ("input_files", "sunshine_derivation")
            if key in sunshine.attrs
        },
    }


def _credits(*behind: Mapping[Any, Any]) -> dict[str, str]:
    """Whom the model and the sunshine ask to be credited, one to a line."""
    lines = [
        line for attrs in behind for line in str(attrs.get("acknowledgement", "")).splitlines()
    ]
    return {"acknowledgement": "\n".join(dict.fromkeys(lines))} if lines else {}
