"""State names, the scale bar, colours, and maps of statistics."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
import xarray as xr
from matplotlib.offsetbox import AnchoredOffsetbox
from textbook import field_of

import heliogrid as hg
from heliogrid.regions.region import parse_region

LATITUDE = field_of(lambda month, lat, lon: lat + 10)


@pytest.mark.parametrize(("language", "name"), [("en", "Far North"), ("fr", "Extrême-Nord")])
def test_states_are_named_within_their_borders(language, name):
    ax = hg.plot_map(LATITUDE, region="cameroon", language=language).axes[0]
    places = {text.get_text(): text.get_position() for text in ax.texts}
    for state in (name, "Centre"):
        assert shapely.contains_xy(parse_region(state).geometry, *places[state])
    assert "Borno" not in places


@pytest.mark.parametrize(("region", "lat"), [("kano", 11.55), ("5,55,15,65", 60)])
def test_the_scale_bar_is_as_long_as_it_says(region, lat):
    world = field_of(lambda month, lat, lon: lat / 4, np.arange(0.5, 70), np.arange(0.5, 20))
    ax = hg.plot_map(world, region=region).axes[0]
    (bar,) = ax.findobj(AnchoredOffsetbox)
    km, length = (
        float(bar.txt_label.get_text().split()[0]),
        bar.size_bar.get_children()[0].get_width(),
    )
    geodetic = ax.projection.as_geodetic()
    x, y = ax.projection.transform_point(10, lat, geodetic)
    end = geodetic.transform_point(x + length, y, ax.projection)
    assert pyproj.Geod(ellps="WGS84").inv(10, lat, *end)[2] / 1000 == pytest.approx(km, rel=0.01)


def test_a_colour_map_by_name(refused):
    ax = hg.plot_map(LATITUDE, cmap="greys").axes[0]
    colours = np.array(next(each for each in ax.collections if hasattr(each, "levels")).colors)
    assert np.ptp(colours[:, :3], axis=1).max() < 0.01 < np.ptp(colours[:, 0])
    hg.write(LATITUDE, "h.nc")
    refused("Did you mean 'viridis'", "map", "h.nc", "--cmap", "virdis", "-o", "m.png")


@pytest.fixture(scope="module")
def statistics():
    """Twelve years that zigzag, and north of 8° N also rise."""
    coords = {"time": pd.date_range("2001", periods=144, freq="MS")}
    coords |= {"lat": np.arange(4.5, 12), "lon": np.arange(8.5, 14)}
    step, lat, _ = np.meshgrid(np.arange(144), coords["lat"], coords["lon"], indexing="ij")
    values = 18 + 0.1 * (step // 12 % 2) + (lat > 8) * step / 120 - 3 * (step % 12 == 7)
    return hg.stats(xr.DataArray(values, coords, name="global_radiation"))


def test_a_trend_is_hatched_where_it_is_not_significant(statistics):
    figure = hg.plot_map(statistics, variable="trend")
    (hatched,) = [patch for patch in figure.axes[0].patches if patch.get_hatch()]
    assert hatched.get_path().get_extents().extents == pytest.approx([8, 4, 14, 8])
    low, high = figure.axes[-1].get_xlim()
    assert low == -high and "decade⁻¹" in figure.axes[-1].get_xlabel()
    caption = " ".join(text.get_text() for text in figure.findobj(plt.Text))
    assert "not significant (p ≥ 0.05)" in caption and "2001 to 2012" in caption


def test_the_worst_month_is_mapped_by_name(statistics):
    figure = hg.plot_map(statistics, variable="worst_month", language="fr")
    assert figure.axes[-1].get_xticklabels()[7].get_text() == "août"
    (mesh,) = [each for each in figure.axes[0].collections if hasattr(each, "get_coordinates")]
    assert (mesh.get_array() == 8).all()
