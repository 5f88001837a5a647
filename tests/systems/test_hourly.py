"""Synthetic hours: what they keep, how their days run, and the files that carry them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

import heliogrid as hg

MEANS = [21.5, 23.0, 22.0, 21.0, 20.5, 19.0, 17.0, 16.0, 17.5, 21.0, 21.5, 20.5]


def months(radiation=MEANS, lat=10.0, lon=13.0, station="Here"):
    place = {"station": station, "lat": lat, "lon": lon}
    return pd.DataFrame({**place, "month": range(1, 13), "radiation": radiation})


def days(start="2019-01-01", end="2020-12-31"):
    dates = pd.date_range(start, end)
    radiation = np.random.default_rng(1).uniform(8, 23, dates.size) + (dates.month != 8)
    place = {"station": "Here", "lat": 10.0, "lon": 13.0}
    return pd.DataFrame({**place, "date": dates, "radiation": radiation})


def daily(hours):
    return hours.ghi.tz_localize(None).resample("D").sum(min_count=1).dropna() * 0.0036


def with_clearness(k, lat):
    above = hg.solar_geometry(lat=lat, dayofyear=np.arange(1, 366)).extraterrestrial_radiation
    above = pd.Series(above.values.ravel(), pd.date_range("2001", "2001-12-31"))
    return months(k * above.groupby(above.index.month).mean().values, lat), above.values


@pytest.mark.parametrize(("lat", "k"), [(4, 0.3), (10, 0.5), (-25, 0.75), (60, 0.4)])
def test_months_are_kept_and_every_hour_is_possible(lat, k):
    table = with_clearness(k, lat)[0]
    hours = hg.hourly("Here", table, years=2).table
    means = daily(hours).resample("MS").mean()
    np.testing.assert_allclose(means, np.tile(table.radiation, 2), rtol=0.005)
    middles = hours.index + pd.Timedelta("30min")
    sun = pvlib.solarposition.get_solarposition(middles, lat, 13)
    height = np.cos(np.radians(sun.zenith.values)).clip(0)
    np.testing.assert_allclose(hours.dhi + hours.dni * height, hours.ghi, atol=8)
    assert (hours.ghi <= pvlib.irradiance.get_extra_radiation(middles).values * height + 8).all()
    assert hours.dni.max() < 1200 and hours.drop(columns="temp_air").min().min() >= 0


@pytest.mark.parametrize(
    ("k", "deviation"),
    [(0.45, 0.10), (0.66, 0.06), ([0.68] * 6 + [0.47] * 6, 0.14)],
    ids=["humid", "clear", "wet Sahel"],
)
def test_days_have_the_spread_and_spells_of_west_africa(k, deviation):
    table, above = with_clearness(np.array(k), 10)
    found = daily(hg.hourly("Here", table, years=15).table) / np.tile(above, 15)
    found = found[found.index.month > 6]
    assert found.std() == pytest.approx(deviation, rel=0.08)
    assert found.skew() < -0.2
    assert found.autocorr() == pytest.approx(0.1, abs=0.05)


@pytest.mark.parametrize(
    ("town", "options"),
    [
        ("Maroua", {}),
        ("Douala", {"system": "roof", "losses": 20, "slope": 30, "azimuth": 90}),
        ("Jos", {"performance_ratio": 0.8, "transposition": "liu-jordan", "slope": 40}),
    ],
)
def test_the_yield_is_that_of_site(town, options):
    site, hours = hg.site(town, **options), hg.hourly(town, **options)
    year, mean = site.table.loc["annual"], hours.table.mean()
    assert hours.slope == pytest.approx(site.slope)
    assert 24 * mean.pv_yield == pytest.approx(year.pv_yield, rel=0.01)
    assert 0.0864 * mean.poa_global == pytest.approx(year.tilted_radiation, rel=0.01)
    assert 0.0864 * mean.dhi == pytest.approx(year.diffuse_radiation, rel=0.002)


def test_twilight_beyond_the_sun_is_cut_with_a_warning():
    polar = months([0.15, 1.5, 6, 13, 17, 19, 17, 11, 6, 2, 0.3, 0], lat=70)
    with pytest.warns(hg.HeliogridWarning, match="in January the record has more"):
        assert hg.hourly("Here", polar).table.pv_yield.notna().all()


def test_real_days_are_kept_and_gaps_filled():
    record = days().drop(index=range(40, 45))
    found = hg.hourly("Here", record)
    totals = daily(found.table)
    assert len(totals) == 731 and "726 real days" in found.note and "5 days" in found.note
    np.testing.assert_allclose(totals[record.date], record.radiation, rtol=1e-5)
    february = record.set_index("date").radiation["2019-02"].mean()
    assert totals["2019-02"].mean() == pytest.approx(february, rel=1e-4)


def test_a_year_from_july_is_written_from_january_without_its_leap_day(cli):
    record = days("2019-07-01", "2020-06-30")
    record.to_csv("days.csv", index=False)
    assert cli("hourly", "Here", "--input", "days.csv", "-o", "homer.txt").code == 0
    kept = record.set_index(record.date.dt.strftime("%m-%d")).drop("02-29").sort_index()
    totals = np.loadtxt("homer.txt").reshape(365, 24).sum(axis=1) * 3.6
    np.testing.assert_allclose(totals, kept.radiation, atol=0.005)


def test_an_absent_month_is_drawn_unless_it_may_be_the_hardest():
    record = days()
    with pytest.warns(hg.HeliogridWarning, match="days of December"):
        hg.hourly("Here", record[record.date.dt.month != 12])
    record.loc[record.date.dt.month == 8, "radiation"] *= 0.7
    with pytest.raises(hg.HeliogridError, match="lacks some months"):
        hg.hourly("Here", record[record.date.dt.month != 7])


def test_the_table_says_what_it_is_and_the_seed_decides_it(cli):
    months().to_csv("months.csv", index=False)
    for name, seed in (("a.csv", 3), ("b.csv", 3), ("c.csv", 4)):
        run = cli("hourly", "Here", "--input", "months.csv", "--seed", seed, "-o", name, "--json")
    assert "synthetic" in run.err and "West Africa" in run.err
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes() != Path("c.csv").read_bytes()
    rows = pd.read_csv("c.csv")
    names = ["time", "ghi", "dni", "dhi", "temp_air", "wind_speed", "poa_global", "pv_yield"]
    assert list(rows)[:8] == names and rows.time[13] == "2001-01-01T13:00:00+01:00"
    assert rows.note.str.contains("synthetic.*West Africa").all()
    assert json.loads(run.out)["yearly_ghi_kwh_m2"] == pytest.approx(rows.ghi.sum() / 1e3, rel=1e-4)


@pytest.mark.parametrize(
    ("lat", "lon", "stated", "offset"),
    [(6.45, 3.39, None, 1), (5.6, -0.2, None, 0), (13.5, 2.1, None, 0), (10, 13, 5.5, 5.5)],
    ids=["Lagos", "Accra", "Niamey", "stated"],
)
def test_pvlib_reads_the_epw_with_noon_in_the_right_hour(lat, lon, stated, offset):
    name = '=Poste "A", nord'
    found = hg.hourly(name, months(lat=lat, lon=lon, station=name), utc_offset=stated)
    found.save("year.epw")
    hours, header = pvlib.iotools.read_epw("year.epw")
    assert (header["city"], header["TZ"], header["latitude"]) == ("'=Poste A nord", offset, lat)
    lines = Path("year.epw").read_text("utf-8").splitlines()
    assert len(lines) == 8768 and {line.count(",") for line in lines[8:]} == {34}
    assert "synthetic" in lines[5] and "West Africa" in lines[5]
    np.testing.assert_allclose(hours.ghi, found.table.ghi, atol=0.5)
    noon = np.average(hours.index.hour + 0.5, weights=hours.ghi)
    assert noon == pytest.approx(12 + offset - lon / 15, abs=0.03)


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("--years 1", "Here --years 2 -o out.epw"),
        ("--years is 0", "Here --years 0 -o out.csv"),
        ("--seed is -1", "Here --seed -1 -o out.csv"),
        ("-12 to 14", "Here --utc-offset 60 -o out.csv"),
        ("--losses", "Here --losses 140 -o out.csv"),
        ("--performance-ratio", "Here --system roof --performance-ratio 0.7 -o out.csv"),
        ("--temperature 22,33", "Far -o out.epw"),
        (".epw", "Here -o out.nc"),
        ("replace an input", "Here -o months.csv"),
    ],
)
def test_refusals(refused, words, options):
    pd.concat([months(), months(lon=80, station="Far")]).to_csv("months.csv", index=False)
    refused(words, "hourly", "--input", "months.csv", *options.split())
