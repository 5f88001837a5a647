import itertools
from pathlib import Path

import cartopy.crs as ccrs
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from textbook import daily, field_of

import heliogrid as hg

LATITUDE = field_of(lambda month, lat, lon: lat + month)


def texts(figure):
    figure.canvas.draw()
    return [text.get_text() for text in figure.findobj(plt.Text) if text.get_visible()]


def pixel(figure, lon, lat):
    figure.canvas.draw()
    ax, image = figure.axes[0], np.asarray(figure.canvas.buffer_rgba())
    x, y = ax.transData.transform(ax.projection.transform_point(lon, lat, ccrs.PlateCarree()))
    row, column = int(len(image) - y), int(x)
    return np.median(image[row - 3 : row + 4, column - 3 : column + 4, :3], axis=(0, 1))


def is_coloured(figure, lon, lat):
    return np.ptp(pixel(figure, lon, lat)) > 40


def test_colour_fills_the_region_and_neither_its_neighbours_nor_a_hole():
    data = LATITUDE.copy(deep=True)
    data.global_radiation.loc[:, 5:6, 12:13] = np.nan
    figure = hg.plot_map(data, region="cameroon")
    places = [(15, 3), (13.9, 8.5), (12.6, 5.4), (10, 10), (8.9, 2.3)]
    assert [is_coloured(figure, *place) for place in places] == [True, True, False, False, False]
    assert pixel(figure, 15, 3).sum() < pixel(figure, 13.9, 8.5).sum()


def test_labels_do_not_collide_and_name_their_lines(sample):
    figure = hg.plot_map(hg.estimate(hg.open_sunshine(sample)), region="cameroon,nigeria")
    assert {"Abuja", "Yaoundé", "Global solar radiation (MJ m⁻² day⁻¹)"} <= set(texts(figure))
    assert any("fao56" in text and sample.name in text for text in texts(figure))
    boxes = [text.get_window_extent().padded(-1) for text in figure.axes[0].texts]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    ax = hg.plot_map(field_of(lambda month, lat, lon: lat), region="nigeria").axes[0]
    labels = [
        (float(text.get_text()), text.get_position()[1])
        for text in ax.texts
        if text.get_text()[0].isdigit()
    ]
    assert len(labels) > 5
    np.testing.assert_allclose(*zip(*labels, strict=True), atol=1e-4)


@pytest.mark.parametrize(
    ("options", "titles"),
    [
        ({"by": "season"}, ["DJF", "MAM", "JJA", "SON"]),
        ({"seasons": {"$x_$": [11, 12, 1], "wet": [6]}}, ["$x_$", "wet"]),
        (
            {"by": "month", "language": "fr"},
            [
                "Janvier",
                "Février",
                "Mars",
                "Avril",
                "Mai",
                "Juin",
                "Juillet",
                "Août",
                "Septembre",
                "Octobre",
                "Novembre",
                "Décembre",
            ],
        ),
    ],
)
def test_panels_share_one_scale(options, titles):
    *panels, _ = hg.plot_map(LATITUDE, **options).axes
    assert [ax.get_title() for ax in panels] == titles
    levels = [next(c.levels for c in ax.collections if hasattr(c, "levels")) for ax in panels]
    np.testing.assert_array_equal(levels[1:], levels[:-1])


def scale(figure):
    return figure.axes[-1].get_xlim(), figure.axes[-1].get_xlabel()


def test_units_differences_and_derived_variables():
    flat = field_of(lambda month, lat, lon: 18 + 0 * lat)
    (low, high), label = scale(hg.plot_map(flat, output_units="kWh/m2", per="year"))
    assert 1820 <= low <= 1825 <= high <= 1830 and label.endswith("(kWh m⁻² year⁻¹)")
    coarse = field_of(
        lambda month, lat, lon: (lat + month - 2) / 3.6, np.arange(0.0, 16), np.arange(0.0, 19)
    )
    coarse.global_radiation.attrs["units"] = "kW h m-2 day-1"
    assert scale(hg.plot_map(LATITUDE, minus=coarse))[0] == pytest.approx((-2, 2), abs=0.51)
    result = hg.estimate(daily(), "cameroon-nigeria")
    assert scale(hg.plot_map(result, variable="clearness"))[0][1] < 0.8
    assert "interval" in scale(hg.plot_map(result, variable="interval_width"))[1]


@pytest.mark.parametrize(
    ("region", "place"),
    [
        ("fiji", (178, -17.8)),
        ("norway", (9, 61.2)),
        ("russia", (100, 62)),
        ("chile", (-69.5, -24)),
        ("170,-20,-170,0", (-175, -11)),
        (None, (21, 11)),
    ],
)
def test_any_country_and_the_date_line(region, place):
    world = field_of(
        lambda month, lat, lon: 100 - abs(lat), np.arange(-89.0, 90, 2), np.arange(1.0, 360, 2)
    )
    assert is_coloured(hg.plot_map(world, region=region), *place)


def test_a_projected_grid(shared):
    figure = hg.plot_map(hg.estimate(hg.open_sunshine(shared / "native/sun_had*")))
    assert [is_coloured(figure, *place) for place in [(-3.6, 52.5), (1, 55), (-7.6, 52.6)]] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize("projection", [None, ccrs.PlateCarree(), ccrs.Mercator()])
def test_existing_axes(projection):
    figure, ax = plt.subplots(subplot_kw={"projection": projection})
    assert hg.plot_map(LATITUDE, region="nigeria", ax=ax) is figure
    assert "Lagos" in texts(figure)
    plt.close(figure)


def test_charts_take_axes_too():
    onne = hg.read_stations("onne")
    figure, axes = plt.subplots(4, 2)
    assert hg.plot_fit(hg.fit(onne), ax=axes[0]) is hg.plot_comparison(onne, ax=axes[1]) is figure
    assert hg.plot_geometry(hg.solar_geometry([0, 5, 10]), ax=axes[2]) is figure
    assert (
        hg.plot_clear_sky(
            hg.clear_sky(pd.date_range("2024", periods=24, freq="h"), 4, 9), ax=axes[3, 0]
        )
        is figure
    )
    np.testing.assert_allclose(axes[0, 0].lines[0].get_xdata(), onne.sunshine_fraction[0])
    np.testing.assert_allclose(axes[1, 1].lines[0].get_ydata(), onne.radiation[0])
    plt.close(figure)


def test_users_text_stays_text(cli):
    table = hg.read_stations("papers").assign_coords(station=["$x_$", "=1+1", "_<b>&", "Yola"])
    table.to_dataframe().to_csv("t.csv")
    hg.write(LATITUDE, "h.nc")
    assert (
        cli("map", "h.nc", "--stations", "t.csv", "--title", "$a^$ 100%", "-o", "m.svg").code == 0
    )
    assert (
        cli("fit", "t.csv", "--plot", "f.svg").code
        == cli("compare", "t.csv", "--plot", "c.pdf").code
        == 0
    )
    for name in ("m.svg", "f.svg"):
        assert all(text in Path(name).read_text() for text in ("$x_$", "=1+1", "_&lt;b&gt;&amp;"))
    assert "$a^$ 100%" in Path("m.svg").read_text()
