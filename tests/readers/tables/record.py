"""One true record, and the means to write it down and to compare what is read with it."""

import calendar
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

MONTHS = [name.upper() for name in calendar.month_abbr[1:]]
PLACES = {"Kano": (12.05, 8.53), "Garoua": (9.33, 13.38)}
YEARS = (2015, 2016)
_DAYS = pd.date_range("2015", "2016-12-31")


def _series(index, seed, low, high):
    return pd.Series(np.random.default_rng(seed).uniform(low, high, len(index)).round(1), index)


DAILY = {name: _series(_DAYS, seed, 0.5, 11) for seed, name in enumerate(PLACES)}
MONTHLY = {name: _series(_DAYS[_DAYS.day == 1], seed, 4, 10) for seed, name in enumerate(PLACES)}


def day(year, month, number, name="Kano", blank=""):
    exists = number <= calendar.monthrange(year, month)[1]
    return DAILY[name][pd.Timestamp(year, month, number)] if exists else blank


def month_of_days(year, month, name="Kano", blank=""):
    return [day(year, month, number, name, blank) for number in range(1, 32)]


def year_of_months(year, name="Kano"):
    return list(MONTHLY[name][str(year)])


def title(name="Kano"):
    return [[f"STATION: {name}"], ["LAT: {} N  LONG: {} E".format(*PLACES[name])]]


def years_down(name="Kano", header=("YEAR", *MONTHS), convert=lambda values, year: values):
    return [list(header), *([y, *convert(year_of_months(y, name), y)] for y in YEARS)]


def days_down(year, name="Kano"):
    rows = ([n, *(day(year, m, n, name) for m in range(1, 13))] for n in range(1, 32))
    return [["DAY", *MONTHS], *rows]


def save(content, name="t", separator=","):
    """Rows as a text file, or a mapping of sheets' names to rows as a workbook."""
    if isinstance(content, dict):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for label, rows in content.items():
            sheet = book.create_sheet(str(label))
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        book.save(f"{name}.xlsx")
        return f"{name}.xlsx"
    lines = (row if isinstance(row, str) else separator.join(map(str, row)) for row in content)
    path = Path(name if "." in name else f"{name}.csv")
    path.write_text("\n".join(lines) + "\n", "utf-8")
    return str(path)


def check(data, truth, names=("Kano",), variable="sunshine", atol=1e-6):
    """Each station is where it should be, with all the true values and no others."""
    found = data.sortby("lat", ascending=False)
    np.testing.assert_allclose(found.lat, [PLACES[name][0] for name in names], atol=0.01)
    for index, name in enumerate(names):
        values = found[variable].isel(station=index).to_series().dropna()
        assert list(values.index) == list(truth[name].index)
        np.testing.assert_allclose(values, truth[name], atol=atol)
