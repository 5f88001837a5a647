"""Files whose stamps, history or values settle what their labels and bounds leave open."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from textbook import at_centre, bounded, over_the_day, small

import heliogrid as hg
from heliogrid.conventions import Reading, interpret
from heliogrid.means.summary import summarise
from heliogrid.readers.grids.file_dates import when_by_name
from heliogrid.sun.sampling import take_sample

EDGES = pd.date_range("2017", "2020", freq="MS")
MONTHS = small(7 * EDGES[:-1].days_in_month, EDGES[:-1], units="h", long_name="Monthly sunshine")
HOURS = pd.date_range("2019-03-01 01:00", periods=144, freq="h")
DAYS = pd.date_range("2019-03-01", periods=35)
DAY, HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)


def read(data, quantity="sunshine", **options):
    return interpret(data, quantity, Reading(**options), sampler=take_sample)


def test_totals_too_large_for_a_month_are_of_the_year():
    found = read(MONTHS.resample(time="YS").sum(keep_attrs=True))
    np.testing.assert_allclose(found.field, 7, rtol=1e-5)
    assert "too large for months" in found.evidence["period"]


def test_picked_months_stay_months():
    januaries = MONTHS[::12].to_dataset().assign_attrs(history="cdo selmon,1 in.nc out.nc")
    with pytest.warns(hg.HeliogridWarning, match="years apart"):
        julys = read(MONTHS[6::12])
    for found in (read(januaries), read(januaries, units="h/month"), julys):
        assert found.periods.days.tolist() == [31] * 3


def test_quarters_stamped_at_their_ends():
    found = read(MONTHS.resample(time="QE").sum(keep_attrs=True))
    assert found.periods.days[:4].tolist() == [90, 91, 92, 92]
    np.testing.assert_allclose(found.field, 7, rtol=1e-5)


def test_seasons_that_only_the_history_tells():
    means = small([7] * 4, EDGES[1:12:3], units="h/day").to_dataset()
    found = read(means.assign_attrs(frequency="mon", history="cdo yseasmean in.nc out.nc"))
    assert found.periods.days.tolist() == [90, 92, 92, 91]


@pytest.mark.parametrize("attrs", [{"frequency": "seas"}, {"history": "cdo seassum a.nc b.nc"}])
def test_dull_seasons_that_are_said_to_be_summed(attrs):
    start, end = EDGES[2:14:3], EDGES[5:17:3]
    seasons = bounded(small(3 * (end - start).days, start, units="h"), start, end)
    np.testing.assert_allclose(read(seasons.assign_attrs(attrs)).field, 3, rtol=1e-5)


def test_bounds_from_january_to_december_or_truly_to_november():
    def year(days, stamp):
        return bounded(
            small([7 * days], pd.to_datetime([stamp]), units="h"), EDGES[:1], EDGES[[11]]
        )

    with pytest.warns(hg.HeliogridWarning, match="last month is counted"):
        np.testing.assert_allclose(read(year(365, "2017-06-16")).field, 7, rtol=1e-5)
    np.testing.assert_allclose(read(year(334, "2017-06-01")).field, 7, rtol=1e-5)


@pytest.mark.parametrize("late", [3, 365])
def test_bounds_win_over_stamps_under_the_same_sun(late):
    data = bounded(small([7] * 35, DAYS + late * DAY, units="h"), DAYS, DAYS + DAY)
    with pytest.warns(hg.HeliogridWarning, match="bounds are used"):
        assert (read(data).field.period_start.values == DAYS.values).all()


def test_weekly_means_still_labelled_as_sums():
    weeks = DAYS[::7]
    data = bounded(
        small([7] * 5, weeks, units="h", cell_methods="time: sum"), weeks, weeks + 7 * DAY
    )
    with pytest.raises(hg.HeliogridError, match="--units h/day"):
        read(data)


@pytest.mark.parametrize(
    ("quantity", "name", "units", "daily"),
    [("sunshine", "sund", "h", 7), ("radiation", "ssrd", "MJ/m2", 20)],
)
def test_three_hours_with_the_bounds_of_their_stamps(quantity, name, units, daily):
    def three_hours(values):
        return bounded(small(values, HOURS[1::3], name, units=units), HOURS[::3], HOURS[2::3])

    sums = over_the_day([daily] * 6, 3)
    np.testing.assert_allclose(read(three_hours(sums), quantity).field, daily, rtol=1e-5)
    with pytest.raises(hg.HeliogridError, match=f"{units}/1h"):
        read(three_hours(sums / 3), quantity)
    mended = read(three_hours(sums / 3), quantity, units=f"{units}/1h")
    np.testing.assert_allclose(mended.field, daily, rtol=1e-5)


def test_a_days_mean_of_running_totals():
    means = over_the_day([20] * 35).reshape(-1, 24).cumsum(axis=1).mean(axis=1)
    field = small(means, DAYS + 11 * HOUR, "ssrd", units="MJ/m2", cell_methods="time: mean")
    data = bounded(field, DAYS, DAYS + 23 * HOUR)
    with pytest.raises(hg.HeliogridError, match="running totals"):
        read(data, "radiation")
    with pytest.raises(hg.HeliogridError, match="running totals"):
        hg.export(data, "radiation.tif")


def test_a_years_sum_of_monthly_means():
    year = bounded(small([12 * 20], EDGES[:1], "ssrd", units="MJ/m2"), EDGES[:1], EDGES[[12]])
    with pytest.raises(hg.HeliogridError, match="sum of each month's daily mean"):
        read(year, "radiation")


def test_overlapping_totals_of_radiation_under_cloud():
    totals = over_the_day([12] * 6, 3).reshape(-1, 2).cumsum(axis=1).ravel()
    found = read(small(totals, HOURS[2::3], "ssrd", units="MJ/m2"), "radiation")
    np.testing.assert_allclose(at_centre(found.field), 12, rtol=1e-5)


def test_overlapping_totals_of_sunshine_under_cloud():
    totals = over_the_day([3] * 6, 3).reshape(-1, 2).cumsum(axis=1).ravel()
    np.testing.assert_allclose(read(small(totals, HOURS[2::3], units="h")).field, 3, rtol=1e-5)


def test_a_maximum_gets_a_warning():
    with pytest.warns(hg.HeliogridWarning, match="maximum"):
        read(small([7] * 35, DAYS, units="h", cell_methods="time: maximum"))


@pytest.mark.parametrize(
    ("time", "summed", "mend"), [(DAYS, 24, "Wh/m2/day"), (EDGES[:1], 31, "W/m2/step")]
)
def test_a_sum_of_powers_names_units_that_work(time, summed, mend):
    field = small([230 * summed] * len(time), time, "rsds", units="W m-2")
    period = "day" if len(time) > 1 else "month"
    with pytest.raises(hg.HeliogridError, match=mend):
        read(field, "radiation", period=period)
    found = read(field, "radiation", period=period, units=mend)
    np.testing.assert_allclose(found.field, 230 * 0.0864, rtol=1e-5)


def test_sums_of_an_unknown_flux_still_labelled_per_day():
    with pytest.raises(hg.HeliogridError, match="summed over time"):
        read(small([600] * 12, EDGES[:12], "flux", units="MJ m-2 day-1"), "flux", variable="flux")


def test_cloud_beyond_the_whole_sky():
    with pytest.raises(hg.HeliogridError, match=r"reaches 40.*--units %"):
        read(small([40] * 35, DAYS, "clt", units="1"), derive_from="cloud")


def test_the_mean_of_many_years_has_the_days_of_one():
    found = read(bounded(small([7], EDGES[:1], units="h/day"), EDGES[:1], EDGES[-1:]))
    assert summarise(found.field, "annual").year_days == pytest.approx(365, abs=0.3)


@pytest.mark.parametrize(("name", "days"), [("GHI", 365), ("GHI_july", None), ("ghi_min", None)])
def test_an_undated_grid_of_another_producer_may_be_annual(name, days):
    field = xr.DataArray([[5.5]], {"lat": [12], "lon": [13]}, name=name)
    assert summarise(field.assign_attrs(units="kWh/m2/day"), "annual").year_days == days


@pytest.mark.parametrize("ends", [("20190131", "20190228"), ("20190201", "20190301")])
def test_names_with_a_first_and_a_last_day(ends):
    names = [f"sun_2019{month:02}01_{end}" for month, end in enumerate(ends, 1)]
    assert when_by_name(names, Reading()) == ["2019-01-01/2019-02-01", "2019-02-01/2019-03-01"]
