"""One true record, however it is written, gives its own radiation or a refusal."""

import tempfile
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
    return field, start, end, fao56(TRUE[:5], H0[:5], S0[:5])


@st.composite
def whole_days(draw):
    step = draw(st.sampled_from(list(RULES)))
    kept = {"day": slice(0, 40), "season": slice(59, 700)}.get(step, slice(None))
    hours, h0, s0 = (on_grid(values, DAYS)[kept] for values in (TRUE, H0, S0))

    def mean(field):
        return field.resample(time=RULES[step]).mean()

    monthly = hours.resample(time="MS").sum()
    forms = {
        "mean": mean(hours),
        "total": hours.resample(time=RULES[step]).sum(),
        "mean of hourly totals": mean(hours) / 24,
        "mean of monthly totals": mean(hours if step == "day" else monthly),
    }
    unit = draw(st.sampled_from([*SIZES, "%", "1"]))
    if unit in SIZES:
        field = forms[draw(st.sampled_from(list(forms)))] * SIZES[unit]
    else:
        field = mean(hours) / mean(s0) * (100 if unit == "%" else 1)
    start = field.indexes["time"]
    end = start + pd.tseries.frequencies.to_offset(RULES[step])
    stamps = draw(st.sampled_from([start, end - pd.Timedelta("1D"), start + (end - start) / 2]))
    field = field.assign_coords(time=stamps).assign_attrs(units=unit)
    return field, start, end, fao56(mean(hours), mean(h0), mean(s0)).values


@settings(
    max_examples=100,
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(
    record=st.one_of(within_days(), whole_days(), whole_days()),
    methods=st.sampled_from([None, "time: sum", "time: mean"]),
    has_bounds=st.booleans(),
    packed=st.booleans(),
    order=st.permutations(["time", "lat", "lon"]),
    north_first=st.booleans(),
)
def test_the_same_radiation_or_a_refusal(record, methods, has_bounds, packed, order, north_first):
    field, start, end, expected = record
    field = field.rename("sunshine").assign_attrs({"cell_methods": methods} if methods else {})
    field = field.isel(lat=slice(None, None, -1 if north_first else 1)).transpose(*order)
    data = bounded(field, start, end) if has_bounds else field.to_dataset()
    packing = {"dtype": "i2", "scale_factor": float(field.max()) / 32000, "_FillValue": -1}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sun.nc"
        data.to_netcdf(path, encoding={"sunshine": packing if packed else {}})
        try:
            found = hg.estimate(hg.open_sunshine(path).load()).global_radiation
        except hg.HeliogridError as error:
            event("refused")
            assert "--" in str(error)
        else:
            np.testing.assert_allclose(found, expected, rtol=2e-3)
