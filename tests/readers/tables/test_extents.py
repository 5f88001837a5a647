"""Small workbooks that declare a huge extent."""

import zipfile

import numpy as np
import openpyxl
import pytest
from readers.tables.record import year_of_months

import heliogrid as hg

pytestmark = pytest.mark.huge

HOURS = year_of_months(2015)


def workbook(change):
    book = openpyxl.Workbook()
    for row in [("month", "sunshine"), *enumerate(HOURS, 1)]:
        book.active.append(row)
    change(book.active)
    book.save("t.xlsx")
    return "t.xlsx"


def format_the_last_column(sheet):
    for row in range(1, 3000):
        sheet.cell(row, 16384).number_format = "0.0"


@pytest.mark.parametrize("change", [format_the_last_column, lambda s: s.cell(2**20, 200, "x")])
def test_what_is_empty_is_passed_over(change):
    np.testing.assert_allclose(hg.read_stations(workbook(change), lat=12).sunshine[0], HOURS)


def test_a_value_beyond_the_limit():
    with pytest.raises(hg.HeliogridError, match="5,000 columns, the limit"):
        hg.read_stations(workbook(lambda sheet: sheet.cell(1, 16384, 1)), lat=12)


def test_repeats_in_opendocument_are_counted_first():
    rows = (
        '<t:table-row t:number-rows-repeated="1000000"><t:table-cell/></t:table-row><t:table-row>'
        '<t:table-cell t:number-columns-repeated="89"/><t:table-cell o:value-type="float"/>'
    )
    with zipfile.ZipFile("t.ods", "w") as archive:
        archive.writestr("content.xml", f"<t:table>{rows}</t:table-row></t:table>")
    with pytest.raises(hg.HeliogridError, match="1,000,001 rows and 90 columns, over the limit"):
        hg.read_stations("t.ods")


def test_the_shared_workbooks(shared):
    folder = shared.parent / "cases" / "limits"
    for name in ("far_cell.xlsx", "formatted_last_column.xlsx"):
        assert hg.read_stations(folder / name).sunshine.count() == 12
    for name in ("far_cell.ods", "last_column.xlsx", "row_two_billion.xlsx"):
        with pytest.raises(hg.HeliogridError, match="limit"):
            hg.read_stations(folder / name)
