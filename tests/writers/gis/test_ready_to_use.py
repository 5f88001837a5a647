"""Styles, ranks, shapefiles and workbooks."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import processes
import pytest
from textbook import field_of

import heliogrid as hg

RISING = field_of(lambda month, lat, lon: lat + month)


def test_a_geotiff_comes_with_a_style_that_spans_its_values():
    hg.export(RISING, "h.tif")
    renderer = ElementTree.parse("h.qml").find("pipe/rasterrenderer")
    assert (renderer.get("type"), renderer.get("band")) == ("singlebandpseudocolor", "1")
    items = renderer.findall("rastershader/colorrampshader/item")
    values = [float(item.get("value")) for item in items]
    assert values == sorted(values) and (values[0], values[-1]) == (2.125, 26.375)
    assert items[0].get("label") == "2.125 MJ m-2 day-1"
    channels = np.array([list(bytes.fromhex(item.get("color")[1:])) for item in items])
    assert (np.diff(channels @ [0.3, 0.59, 0.11]) > 0).all()  # lightness alone gives the order


def test_our_style_is_replaced_and_the_users_is_kept():
    hg.export(RISING, "h.tif")
    hg.export(RISING, "h.tif", output_units="kWh/m2")
    assert "kW h" in Path("h.qml").read_text()
    Path("h.qml").write_text("<qgis/>")
    hg.export(RISING, "h.tif")
    assert Path("h.qml").read_text() == "<qgis/>"


def test_zones_are_ranked_in_each_period_and_those_with_no_data_are_not():
    data = field_of(
        lambda month, lat, lon: np.where(lon < 4.6, np.nan, 20 + lat * (month - 6.5) / 9)
    )
    hg.export(data, "z.xlsx", zones="states", by="month")
    table = pd.read_excel("z.xlsx").set_index(["period", "zone"])
    assert np.isnan(table["rank"]["January", "Lagos"])
    for period, first in (("January", "Sud"), ("December", "Sokoto")):
        ranked = table.loc[period].dropna(subset="mean").sort_values("mean", ascending=False)
        assert ranked.index[0] == first
        assert ranked["rank"].tolist() == list(range(1, len(ranked) + 1))


def test_gdal_reads_zones_from_a_shapefile(tool):
    hg.export(RISING, "z.shp", zones="states", region="cameroon")
    assert {path.suffix for path in Path().iterdir()} == {".shp", ".shx", ".dbf", ".prj", ".cpg"}
    command = [tool("ogrinfo"), "-al", "-geom=summary", "-where", "rank = 1", "z.shp"]
    done = processes.run(*command)
    assert "zone (String) = Extrême-Nord" in done.out and "WGS 84" in done.out
    assert done.err == ""


def test_a_zones_worst_month_is_the_most_widespread_and_not_a_mean(refused):
    def dark(month, lat, lon):
        return np.where(month == np.where(lat > 11.25, 12, 1), 10, 20)

    hg.write(hg.stats(field_of(dark)), "s.nc")
    hg.export("s.nc", "z.csv", zones="states", variable="worst_month", region="kano,kaduna")
    assert pd.read_csv("z.csv")["mean"].tolist() == pytest.approx([1, 12])
    refused("no contours", "export", "s.nc", "--variable", "worst_month", "-o", "c.gpkg")
