"""Means of totals and totals of means, made by xarray and CDO, and stamps changed later."""

import numpy as np
import pandas as pd
import processes
import pytest
import xarray as xr
from textbook import at_centre, bounded, daily_radiation, fao56, over_the_day, small, sun_over

import heliogrid as hg

EDGES = pd.date_range("2017", "2020", freq="MS")
DAYS = pd.date_range("2017", "2019-12-31")
MONTHS = small(7 * EDGES[:-1].days_in_month, EDGES[:-1], units="h")
HOURS = pd.date_range("2019-03-01 00:30", periods=96, freq="h")


def read(data, **options):
    data.to_netcdf("sun.nc")
    return hg.open_sunshine("sun.nc", **options)


def days(field):
    return ((field.period_end - field.period_start) / np.timedelta64(1, "D")).values.tolist()


@pytest.fixture
def cdo(tool):
    def run(operator, data, **options):
        data.to_netcdf("source.nc")
        processes.run(tool("cdo"), "-s", *operator.split(), "source.nc", "sun.nc")
        return hg.open_sunshine("sun.nc", **options)

    return run


@pytest.mark.parametrize("methods", [{}, {"cell_methods": "time: sum"}])
@pytest.mark.parametrize("rule", ["YS", "YE", "QS-DEC", "year"])
def test_a_mean_of_monthly_totals_is_refused_until_its_units_are_given(rule, methods):
    months = MONTHS.assign_attrs(methods)[11:35] if rule == "QS-DEC" else MONTHS
    grouped = months.groupby("time.year") if rule == "year" else months.resample(time=rule)
    means = grouped.mean(keep_attrs=True).assign_attrs(methods)
    with pytest.raises(hg.HeliogridError, match="--units h/month"):
        read(means)
    np.testing.assert_allclose(read(means, units="h/month"), 7, rtol=1e-5)
    np.testing.assert_allclose(read(grouped.sum(keep_attrs=True)), 7, rtol=1e-5)


def test_a_mean_of_everything_given_a_date():
    mean = MONTHS.mean("time", keep_attrs=True)
    with pytest.raises(hg.HeliogridError, match="h/month"):
        read(mean, date="2018")
    np.testing.assert_allclose(read(mean, date="2018", units="h/month"), 7, rtol=1e-5)


def test_yearly_stamps_under_a_monthly_label_need_the_period():
    means = MONTHS.resample(time="YS").mean().assign_attrs(units="h", long_name="Monthly sunshine")
    with pytest.raises(hg.HeliogridError, match="--period year"):
        read(means)
    np.testing.assert_allclose(read(means, units="h/month"), 7, rtol=1e-5)
    assert days(read(means, units="h/month", period="year")) == [365] * 3
    assert days(read(means, period="month")) == [31] * 3


@pytest.mark.parametrize(("units", "factor"), [("h", 1), ("s", 3600), ("min", 60)])
def test_a_days_mean_of_hourly_totals(units, factor):
    hourly = small(over_the_day([6] * 4) * factor, HOURS)
    means = hourly.resample(time="D").mean().assign_attrs(units=units)
    with pytest.raises(hg.HeliogridError, match=f"{units}/h"):
        read(means)
    np.testing.assert_allclose(read(means, units=f"{units}/h"), 6, rtol=1e-5)


def test_a_days_mean_of_three_hourly_totals(cdo):
    steps = small(over_the_day([6] * 4, 3), HOURS[1::3], units="h")
    with pytest.raises(hg.HeliogridError, match="--units h/3h"):
        cdo("daymean", steps)
    np.testing.assert_allclose(cdo("daymean", steps, units="h/3h"), 6, rtol=1e-5)
    with pytest.warns(hg.HeliogridWarning, match="h/3h"):
        read(steps.resample(time="D").mean(keep_attrs=True))


@pytest.mark.filterwarnings("error::heliogrid.HeliogridWarning")
def test_overcast_days_are_not_doubted():
    np.testing.assert_allclose(
        at_centre(read(small([0, 0.3, 0], DAYS[:3], units="h"))), [0, 0.3, 0]
    )


def test_a_day_that_cdo_summed_from_one_stamp_is_missing(cdo):
    hourly = small(over_the_day([6] * 4), HOURS + pd.Timedelta("30min"), units="h")
    np.testing.assert_allclose(at_centre(cdo("daysum", hourly)), [6, 6, 6, 6, np.nan], rtol=1e-5)


@pytest.mark.parametrize("noon", [0, 12])
@pytest.mark.parametrize(
    ("operator", "lengths"),
    [
        ("monsum -seltimestep,1/74", [31, 28, 15]),
        ("monmean -seltimestep,1/59", [31, 28]),
        ("seassum -seltimestep,1/243", [59, 92, 92]),
        ("yearsum", [365] * 3),
        ("timsum", [1095]),
    ],
)
def test_cdo_on_days_without_bounds(cdo, operator, lengths, noon):
    found = cdo(operator, small(7, DAYS + pd.Timedelta(hours=noon), units="h"))
    assert days(found) == lengths
    np.testing.assert_allclose(found, 7, rtol=1e-5)


@pytest.mark.parametrize("shift", [0, 15])
@pytest.mark.parametrize(
    ("operator", "period", "lengths"),
    [("yearsum", "year", [365] * 3), ("seassum -seltimestep,1/12", "season", [59, 92, 92, 91, 31])],
)
def test_cdo_on_months_without_bounds(cdo, operator, period, lengths, shift):
    months = MONTHS.assign_coords(time=EDGES[:-1] + pd.Timedelta(days=shift))
    for given in [None] if shift else [None, period]:
        found = cdo(operator, months, period=given)
        assert days(found) == lengths
        np.testing.assert_allclose(found, 7, rtol=1e-5)


@pytest.mark.parametrize("source", ["days", "months", "bounded months"])
@pytest.mark.parametrize("operator", ["ymonmean", "ydaymean"])
def test_cdo_climatologies(cdo, operator, source):
    data = small(7, DAYS if source == "days" else EDGES[:-1], units="h/day")
    data = bounded(data, EDGES[:-1], EDGES[1:]) if source == "bounded months" else data
    found = hg.estimate(cdo(operator, data)).global_radiation
    step, last = (59, 60) if (operator, source) == ("ydaymean", "days") else (2, 90)
    expected = fao56(7, *sun_over(12, range(60, last + 1)))
    assert at_centre(found)[step] == pytest.approx(expected, rel=1e-4)


def test_dekads_are_known_by_their_stamps():
    stamps = pd.to_datetime([f"2019-{m}-{d}" for m in (2, 3) for d in (1, 11, 21)])
    lengths = np.array([10, 10, 8, 10, 10, 11])
    for values in (7 * lengths, 7):
        found = read(small(values, stamps, units="h"))
        assert days(found) == lengths.tolist()
        np.testing.assert_allclose(found, 7, rtol=1e-6)


def test_the_period_overrides_bounds_that_resampling_left_stale():
    middle = EDGES[:3] + pd.Timedelta(days=15)
    data = bounded(small(7, EDGES[:3], units="h"), middle, middle + pd.Timedelta(days=1))
    with pytest.raises(hg.HeliogridError, match="--period"):
        read(data)
    assert days(read(data, period="month")) == [31, 28, 31]


def test_files_of_totals_and_of_daily_means_are_each_read_as_they_are():
    MONTHS[:24].to_netcdf("a.nc")
    small(7, EDGES[24:-1], units="h").to_netcdf("b.nc")
    with pytest.warns(hg.HeliogridWarning, match="hours a day here, and as totals elsewhere"):
        np.testing.assert_allclose(hg.open_sunshine(["a.nc", "b.nc"]), 7, rtol=1e-5)


@pytest.mark.parametrize("shift", [1, -1, 181])
def test_stamps_changed_after_opening_win(shift):
    opened = read(small(7, DAYS[60:70], units="h"))
    moved = opened.assign_coords(time=opened.time + np.timedelta64(shift, "D"))
    result = hg.estimate(moved)
    np.testing.assert_allclose(result.global_radiation, daily_radiation(moved), rtol=1e-5)
    np.testing.assert_array_equal(result.time_bnds[:, 0], moved.time)


def test_one_month_restamped_stays_a_month_and_a_converted_calendar_is_followed():
    opened = read(MONTHS)
    july = hg.estimate(opened[:1].assign_coords(time=pd.to_datetime(["2019-07-01"])))
    expected = fao56(7, *sun_over(12, range(182, 213)))
    assert at_centre(july.global_radiation) == pytest.approx([expected], rel=1e-5)
    hg.write(hg.estimate(opened.convert_calendar("noleap")), "h.nc")
    assert at_centre(xr.load_dataset("h.nc").global_radiation)[6] == pytest.approx(
        expected, rel=1e-5
    )


def test_a_result_restamped_by_a_day_is_written_with_its_new_dates():
    result = hg.estimate(small(7, DAYS[:5], units="h"))
    hg.write(result.assign_coords(time=result.time + np.timedelta64(1, "D")), "h.nc")
    np.testing.assert_array_equal(xr.load_dataset("h.nc").time_bnds[:, 0], DAYS[1:6])


def test_a_month_that_cdo_summed_from_one_hour_is_missing(cdo):
    hours = pd.date_range("2019-01-01 01:00", periods=59 * 24, freq="h")
    found = cdo("monsum", small(over_the_day([6] * 59), hours, units="h"))
    np.testing.assert_allclose(at_centre(found), [6, 6, np.nan], rtol=1e-5)


def test_years_that_end_in_june():
    sums = small(7, DAYS[181:911]).resample(time="YE-JUN").sum().assign_attrs(units="h")
    found = read(sums, period="year")
    np.testing.assert_array_equal(found.period_start, pd.to_datetime(["2017-07-01", "2018-07-01"]))
    np.testing.assert_allclose(found, 7, rtol=1e-6)


def test_stamps_that_know_their_time_zone():
    result = hg.estimate(MONTHS.assign_coords(time=EDGES[:-1].tz_localize("Africa/Lagos")))
    np.testing.assert_array_equal(result.time_bnds[:, 0], EDGES[:-1])
