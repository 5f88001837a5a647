"""One true record, however it is written, gives its own radiation.

A form is unambiguous, and must be read, unless one of its labels is untrue:

- its units, after a mean over time of hourly or monthly totals kept the "h" of those totals;
- its `cell_methods`, which calls a mean a sum, or a sum a mean.

Those may be refused, with the option that mends them, but never misread. One form leaves its
period open: seasons stamped at their middles, with no bounds, look like every third month. It must
be read once `--period` is given, and without it a message must ask for that.
"""

import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from hypothesis import HealthCheck, Phase, event, given, settings
from hypothesis import strategies as st
from textbook import bounded, fao56, over_the_day, sun

import heliogrid as hg

DAYS = pd.date_range("2019-01-01", "2020-12-31")
LAT, LON = np.array([4.0, 12]), np.array([9.0, 11, 13])
TRUE = np.random.default_rng(0).uniform(2, 6.8, (DAYS.size, 2, 3)) + np.array([0, 0.2])[:, None]
H0, S0 = sun(LAT[:, None], DAYS.day_of_year.values[:, None, None])
SIZES = {"h": 1, "min": 60, "s": 3600}
RULES = {"day": "D", "month": "MS", "season": "QS-DEC", "year": "YS"}
SUM, MEAN = "time: sum", "time: mean"


@dataclass
class Form:
    """One way to write the record, and what is true of it."""

    field: xr.DataArray
    start: pd.DatetimeIndex
    end: pd.DatetimeIndex
    radiation: np.ndarray
    true_methods: set[str]
    has_true_units: bool = True
    stamped_mid_season: bool = False


def on_grid(values, time):
    coords = {"time": time, "lat": LAT, "lon": LON}
    return xr.DataArray(np.broadcast_to(values, (len(time), 2, 3)), coords, tuple(coords))


@st.composite
def within_days(draw):
    hours, cycle = draw(st.sampled_from([1, 3, 6])), draw(st.sampled_from([0, 12, 24, 120]))
    amounts = np.apply_along_axis(over_the_day, 0, TRUE[:5], hours)
    end = DAYS[0] + pd.to_timedelta(np.arange(1, len(amounts) + 1) * hours, "h")
    start = end - pd.Timedelta(hours=hours)
    if cycle:
        amounts = amounts.reshape(-1, cycle // hours, 2, 3).cumsum(axis=1).reshape(amounts.shape)
        start = start[:: cycle // hours].repeat(cycle // hours) if draw(st.booleans()) else start
    unit = draw(st.sampled_from(list(SIZES)))
    field = on_grid(amounts * SIZES[unit], end).assign_attrs(units=unit)
    return Form(field, start, end, fao56(TRUE[:5], H0[:5], S0[:5]), true_methods={SUM})


@st.composite
def whole_days(draw):
    step = draw(st.sampled_from(list(RULES)))
    kept = {"day": slice(0, 40), "season": slice(59, 700)}.get(step, slice(None))
    hours, h0, s0 = (on_grid(values, DAYS)[kept] for values in (TRUE, H0, S0))

    def mean(field):
        return field.resample(time=RULES[step]).mean()

    monthly = hours.resample(time="MS").sum()
    amounts = {
        "mean": mean(hours),
        "total": hours.resample(time=RULES[step]).sum(),
        "mean of hourly totals": mean(hours) / 24,
    }
    if step in ("season", "year"):
        amounts["mean of monthly totals"] = mean(monthly)
    unit = draw(st.sampled_from([*SIZES, "%", "1"]))
    if unit in SIZES:
        kind = draw(st.sampled_from(list(amounts)))
        field = amounts[kind] * SIZES[unit]
    else:
        kind = "mean"
        field = mean(hours) / mean(s0) * (100 if unit == "%" else 1)
    true_methods = {SUM} if kind == "total" else {MEAN}
    if step == "day" and unit in SIZES:
        true_methods = {SUM, MEAN}  # a day's total is also its mean daily value

    start = field.indexes["time"]
    end = start + pd.tseries.frequencies.to_offset(RULES[step])
    stamps = {"start": start, "middle": start + (end - start) / 2, "end": end - pd.Timedelta("1D")}
    stamped_at = draw(st.sampled_from(list(stamps)))
    return Form(
        field.assign_coords(time=stamps[stamped_at]).assign_attrs(units=unit),
        start,
        end,
        radiation=fao56(mean(hours), mean(h0), mean(s0)).values,
        true_methods=true_methods,
        has_true_units=kind in ("mean", "total"),
        stamped_mid_season=(step, stamped_at) == ("season", "middle"),
    )


def messages_on_opening(path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            hg.open_sunshine(path)
        except hg.HeliogridError as error:
            return " ".join([*(str(each.message) for each in caught), str(error)])
    return " ".join(str(each.message) for each in caught)


@settings(
    max_examples=120,
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(
    form=st.one_of(within_days(), whole_days(), whole_days()),
    methods=st.sampled_from([None, SUM, MEAN]),
    has_bounds=st.booleans(),
    packed=st.booleans(),
    order=st.permutations(["time", "lat", "lon"]),
    north_first=st.booleans(),
)
def test_the_same_radiation_unless_a_label_is_untrue(
    form, methods, has_bounds, packed, order, north_first
):
    labels_are_true = form.has_true_units and methods in (None, *form.true_methods)
    field = form.field.rename("sunshine").assign_attrs({"cell_methods": methods} if methods else {})
    field = field.isel(lat=slice(None, None, -1 if north_first else 1)).transpose(*order)
    data = bounded(field, form.start, form.end) if has_bounds else field.to_dataset()
    packing = {"dtype": "i2", "scale_factor": float(field.max()) / 32000, "_FillValue": -1}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sun.nc"
        data.to_netcdf(path, encoding={"sunshine": packing if packed else {}})
        period = None
        if form.stamped_mid_season and not has_bounds:
            assert "--period" in messages_on_opening(path)
            period = "season"
        try:
            found = hg.estimate(hg.open_sunshine(path, period=period).load()).global_radiation
        except hg.HeliogridError as error:
            assert not labels_are_true, f"an unambiguous form was refused: {error}"
            assert "--" in str(error)
            event("refused")
        else:
            np.testing.assert_allclose(found, form.radiation, rtol=2e-3)
            event("read, its labels true" if labels_are_true else "read despite a label")
