"""GIS layers, with GDAL's own programs as the judge."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import processes
import pyogrio.raw
import pyproj
import pytest
import rasterio
import shapely
import xarray as xr
from textbook import MONTH_DAYS, daily, daily_radiation, field_of, normals

import heliogrid as hg
from heliogrid.regions.boundaries import layer
from heliogrid.regions.region import parse_region

PLACES = {"Douala": (9.71, 4.06), "Maroua": (14.32, 10.59), "Lagos": (3.39, 6.45)}
LATITUDE = field_of(lambda month, lat, lon: lat)


@pytest.fixture
def gdal(tool):
    def run(name, *arguments):
        done = processes.run(tool(name), *arguments)
        assert done.err == "" or "(month) is not a Time" in done.err
        return done.out

    return run


def features(path, name=None):
    meta, _, shapes, fields = pyogrio.raw.read(path, layer=name)
    return pd.DataFrame(dict(zip(meta["fields"], fields, strict=True))).assign(
        geometry=shapely.from_wkb(shapes)
    )


def polygons(path, shapes, crs="EPSG:4326"):
    pyogrio.raw.write(
        path,
        shapely.to_wkb(list(shapes.values())),
        [np.array(list(shapes), object)],
        ["name"],
        geometry_type="Polygon",
        crs=crs,
    )


def projected():
    x, y = np.arange(-3e5, 1.3e6, 4e4), np.arange(2e5, 1.5e6, 4e4)
    return (
        normals(y, x).rename(lat="y", lon="x").assign_coords(crs=((), 0, pyproj.CRS(32632).to_cf()))
    )


GRIDS = {
    "ascending": lambda: normals(
        np.arange(1.05, 14, 0.1).astype("f4"), np.arange(2.05, 17, 0.1).astype("f4")
    ),
    "descending": lambda: normals(np.arange(13.75, 1, -0.5), np.arange(2.25, 17, 0.5)),
    "0 to 360": lambda: normals(np.arange(-29.0, 30, 2), np.arange(1.0, 360, 2)),
    "projected": projected,
}


@pytest.mark.parametrize("grid", GRIDS)
def test_gdal_finds_the_same_values_in_geotiff_and_netcdf(cli, gdal, grid):
    GRIDS[grid]().to_netcdf("sun.nc")
    assert (
        cli("estimate", "sun.nc", "-o", "h.nc").code
        == cli("export", "h.nc", "-o", "h.tif").code
        == 0
    )
    field = xr.load_dataset("h.nc").global_radiation
    to_grid = pyproj.Transformer.from_crs(
        4326, 32632 if grid == "projected" else 4326, always_xy=True
    )
    for place in [*PLACES.values(), *[(-17.4, 14.7)] * (grid == "0 to 360")]:
        expected = field.sel(
            dict(zip(field.dims[:0:-1], to_grid.transform(*place), strict=True)), method="nearest"
        )
        for name in ("h.tif", "NETCDF:h.nc:global_radiation"):
            found = gdal("gdallocationinfo", "-valonly", "-wgs84", name, *place).split()
            np.testing.assert_array_equal(np.array(found, "f4"), expected)


def test_the_geotiff_is_cloud_optimised_and_described(gdal):
    hg.export(hg.estimate(GRIDS["ascending"]()), "h.tif")
    info = json.loads(gdal("gdalinfo", "-json", "h.tif"))
    assert info["metadata"]["IMAGE_STRUCTURE"]["LAYOUT"] == "COG"
    assert info["geoTransform"] == [2, 0.1, 0, 14, 0, -0.1]
    band = info["bands"][1]
    assert (band["description"], band["unit"], str(band["noDataValue"]).lower()) == (
        "February",
        "MJ m-2 day-1",
        "nan",
    )


def test_a_daily_cube_streams_to_dated_bands():
    hours = daily(400)
    hg.write(hg.estimate(hours.chunk(time=30, lat=9)), "h.tif")
    with rasterio.open("h.tif") as raster:
        assert raster.descriptions[:2] == ("2019-12-10", "2019-12-11")
        np.testing.assert_allclose(raster.read()[:, ::-1], daily_radiation(hours), rtol=1e-5)


def test_yearly_totals_within_a_region():
    hg.export(LATITUDE, "h.tif", region="cameroon", output_units="kWh/m2", per="year")
    with rasterio.open("h.tif") as raster:
        found = np.ravel(list(raster.sample([(14.3, 10.6), (9, 10.6)])))
        assert raster.units == ("kW h m-2 year-1",)
    np.testing.assert_allclose(found, [10.625 * 365 / 3.6, np.nan], rtol=1e-6)


def test_a_rotated_grid_is_resampled():
    pole = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 40,
        "grid_north_pole_longitude": -170,
    }
    hours = normals(np.arange(-3, 3, 0.2), np.arange(-3, 3, 0.2)).rename(lat="rlat", lon="rlon") / 2
    result = hg.estimate(hours.assign_coords(pole=((), 0, pole)), units="h/day")
    with pytest.warns(hg.HeliogridWarning, match="cannot describe"):
        hg.export(result, "h.tif")
    cell = result.global_radiation[:, 5, 20]
    with rasterio.open("h.tif") as raster:
        np.testing.assert_array_equal(next(raster.sample([(cell.lon, cell.lat)])), cell)


def test_contours_of_latitude_lie_on_their_parallels_and_bands_tile_the_region(gdal):
    hg.export(LATITUDE, "c.gpkg", contours=True, region="nigeria", levels=2)
    lines, bands = features("c.gpkg", "isolines"), features("c.gpkg", "bands")
    assert lines.level.tolist() == [6, 8, 10, 12]
    for level, line in zip(lines.level, lines.geometry, strict=True):
        np.testing.assert_allclose(shapely.get_coordinates(line)[:, 1], level, atol=1e-5)
    nigeria = parse_region("nigeria").geometry
    assert shapely.is_valid(bands.geometry).all()
    for band in bands.itertuples():
        assert (band.geometry ^ (nigeria & shapely.box(0, band.lower, 20, band.upper))).area < 1e-4
    assert "Feature Count: 4" in gdal("ogrinfo", "-so", "-al", "c.gpkg")


def test_geojson_holds_lines_and_bands_for_each_period(cli, gdal):
    hg.write(hg.estimate(normals()), "h.nc")
    assert cli("export", "h.nc", "--contours", "--by", "season", "-o", "c.geojson").code == 0
    found = features("c.geojson")
    assert (set(found.layer), set(found.period)) == (
        {"isolines", "bands"},
        {"DJF", "MAM", "JJA", "SON"},
    )
    assert shapely.is_valid(found.geometry).all()
    assert "lower: Real" in gdal("ogrinfo", "-so", "-al", "c.geojson")


def test_a_coast_is_filled_and_holes_stay_holes():
    cameroon = parse_region("cameroon").geometry
    data = LATITUDE.copy(deep=True)
    on_land = shapely.contains_xy(
        parse_region("cameroon,nigeria").geometry, *np.meshgrid(data.lon, data.lat)
    )
    data.global_radiation.values[:, ~on_land] = np.nan
    data.global_radiation.loc[:, 5:5.5, 12:13] = np.nan
    hg.export(data, "c.gpkg", contours=True, region="cameroon")
    blank = cameroon - shapely.union_all(features("c.gpkg", "bands").geometry)
    assert (blank ^ shapely.box(12, 5, 13, 5.5)).area < 0.01


def test_states_get_their_own_mean_latitude(gdal):
    hg.export(
        field_of(
            lambda month, lat, lon: lat, np.arange(1.01, 14.5, 0.02), np.arange(2.25, 17, 0.5)
        ),
        "z.gpkg",
        zones="states",
    )
    found = features("z.gpkg")
    assert found.country.value_counts().to_dict() == {"Nigeria": 37, "Cameroon": 10}
    shapes = {state.name: state.geometry for state in layer("states")}
    edges = np.arange(1, 14.5, 0.05)
    middles = (edges[1:] + edges[:-1]) / 2
    for zone in found.itertuples():
        strips = shapely.area(
            shapely.intersection(shapes[zone.zone], shapely.box(0, edges[:-1], 20, edges[1:]))
        )
        assert zone.mean == pytest.approx(
            np.average(middles, weights=strips * np.cos(np.radians(middles))), abs=0.002
        )
        assert (zone.min, zone.max) == pytest.approx(shapes[zone.zone].bounds[1::2], abs=0.011)
        assert zone.covered == pytest.approx(1)
    assert "Feature Count: 47" in gdal("ogrinfo", "-so", "-al", "z.gpkg")


def test_the_users_zones_in_any_crs_however_small():
    to_utm = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform
    zones = {"=1+1": (9.01, 4.01, 9.02, 4.02), "half": (16, 5, 18, 6), "$x_$": (19, 5, 20, 6)}
    dense = {name: shapely.segmentize(shapely.box(*box), 0.1) for name, box in zones.items()}
    polygons(
        "zones.gpkg",
        {n: shapely.transform(s, to_utm, interleaved=False) for n, s in dense.items()},
        "EPSG:32632",
    )
    hg.export(LATITUDE, "z.csv", zones="zones.gpkg")
    found = pd.read_csv("z.csv")
    assert found.zone.tolist() == ["'=1+1", "half", "$x_$"]
    np.testing.assert_allclose(
        found[["mean", "covered"]], [[4.125, 1], [5.5, 0.5], [np.nan, 0]], atol=1e-3
    )


def test_states_of_one_country_on_a_projected_grid():
    result = hg.estimate(projected())
    result["global_radiation"] = (result.lat + 0 * result.month).assign_attrs(units="MJ m-2 day-1")
    hg.export(result, "z.csv", zones="states", region="cameroon")
    hg.export(LATITUDE, "plain.csv", zones="states", region="cameroon")
    found, plain = pd.read_csv("z.csv"), pd.read_csv("plain.csv")
    assert len(found) == 10
    np.testing.assert_allclose(found["mean"], plain["mean"], atol=0.03)


@pytest.mark.parametrize("sites", ["sites.csv", "sites.geojson"])
def test_monthly_values_at_sites(cli, sites):
    Path("sites.csv").write_text("Nom;Latitude;Longitude\n@home;4,06;9,71\nParis;48,9;2,3\n")
    pyogrio.raw.write(
        "sites.geojson",
        shapely.to_wkb(shapely.points([(9.71, 4.06), (2.3, 48.9)])),
        [np.array(["@home", "Paris"], object)],
        ["name"],
        geometry_type="Point",
        crs="EPSG:4326",
    )
    hg.write(field_of(lambda month, lat, lon: month + lat), "h.nc")
    run = cli("export", "h.nc", "--points", sites, "-o", "p.csv")
    assert "no values at Paris" in run.err
    found = pd.read_csv("p.csv", index_col="station")
    np.testing.assert_allclose(found.global_radiation["'@home"], np.arange(1, 13) + 4.125)
    cli("export", "h.nc", "--points", sites, "--by", "annual", "-o", "p.gpkg")
    assert features("p.gpkg").global_radiation[0] == pytest.approx(
        np.arange(1, 13) @ MONTH_DAYS / 365 + 4.125
    )


def test_refusals(refused):
    hg.write(LATITUDE, "h.nc")
    Path("sites.csv").write_text("name,lat,lon\na,50,0\n")
    refused("--zones or --points", "export", "h.nc", "-o", "x.csv")
    refused(".gpkg", "export", "h.nc", "--contours", "-o", "x.tif")
    refused("no site", "export", "h.nc", "--points", "sites.csv", "-o", "x.csv")
    refused("replace an input", "export", "h.nc", "--points", "sites.csv", "-o", "sites.csv")
    refused("no such file", "export", "h.nc", "--zones", "none.shp", "-o", "x.csv")
    refused("--levels", "export", "h.nc", "--contours", "--levels", "0.0001", "-o", "x.gpkg")
    refused("--by annual", "export", "h.nc", "--per", "year", "--by", "month", "-o", "x.tif")
