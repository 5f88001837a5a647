"""Users' own zones, regions and points, as their programs write them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio.raw
import pyproj
import pytest
import rasterio
import shapely
from textbook import field_of, normals

import heliogrid as hg
from heliogrid.regions.points import containing_cells
from heliogrid.regions.region import parse_region
from heliogrid.regions.vectors import read_features, read_polygons

LONGITUDE = field_of(lambda month, lat, lon: lon)
BOXES = [shapely.box(west, 5, west + 1, 6) for west in (8, 9, 10)]


def save(path, shapes, crs="EPSG:4326", options=None, **fields):
    values = [np.array(each, object) for each in fields.values()]
    kind = {"geometry_type": "Unknown", "crs": crs, **(options or {})}
    pyogrio.raw.write(path, shapely.to_wkb(shapes), values, list(fields), **kind)
    return path


def zone_means(zones, data=LONGITUDE, **options):
    hg.export(data, "out.csv", zones=zones, **options)
    return pd.read_csv("out.csv", index_col="zone")["mean"].to_dict()


def test_the_shared_cases(cases_hold):
    cases_hold("boundaries")


@pytest.mark.parametrize("kind", [shapely.MultiPolygon, shapely.GeometryCollection])
@pytest.mark.parametrize(("second", "east"), [((10, 5, 14, 6), 14), ((9, 5.2, 10, 5.8), 12)])
def test_parts_that_overlap_count_once(kind, second, east):
    save("z.geojson", [kind([shapely.box(8, 5, 12, 6), shapely.box(*second)])], name=["a"])
    assert zone_means("z.geojson") == pytest.approx({"a": (8 + east) / 2})
    assert parse_region("z.geojson").geometry.area == pytest.approx(east - 8)


@pytest.mark.parametrize("crs", ["EPSG:3832", "EPSG:32760", "EPSG:32701"])
def test_a_projected_zone_across_180_with_a_hole(crs):
    zone = shapely.segmentize(
        shapely.box(177, -18, 185, -12) - shapely.box(181, -16, 183, -14), 0.1
    )
    to_plane = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    save("z.gpkg", [shapely.transform(zone, to_plane, interleaved=False)], crs, name=["a"])
    world = field_of(lambda m, lat, lon: lon / 10, np.arange(-29.5, 0), np.arange(0.5, 360))
    expected = (48 * 181 - 4 * 182) / 44 / 10
    assert zone_means("z.gpkg", world) == pytest.approx({"a": expected}, abs=1e-3)
    assert np.mod(parse_region("z.gpkg").bounds[::2], 360) == pytest.approx([177, 185])


def test_a_projected_zone_round_a_pole():
    to_degrees = pyproj.Transformer.from_crs(3031, 4326, always_xy=True).transform
    cap = read_polygons(save("z.gpkg", [shapely.Point(0, 0).buffer(1e6, 90)], "EPSG:3031"))[0]
    assert cap.geometry.area == pytest.approx(360 * (90 + to_degrees(1e6, 0)[1]), rel=1e-3)


@pytest.mark.parametrize(
    ("written", "declared"), [("UTF-8", None), ("CP1252", None), ("UTF-8", "CP1252")]
)
def test_a_shapefile_whose_encoding_is_lost_or_misdeclared(written, declared):
    names = ["Extrême-Nord", "Bénoué", "Vallée d’Œil"]
    save("z.shp", BOXES, options={"encoding": written}, name=names)
    Path("z.cpg").write_text(declared) if declared else Path("z.cpg").unlink()
    assert read_features("z.shp")[0] == names


def test_text_that_cannot_be_decoded_stops_only_what_needs_it(refused):
    save("z.shp", BOXES, options={"encoding": "CP1252"}, name=["é", "b", "c"], code=list("xyz"))
    Path("z.cpg").write_text("UTF-8")
    hg.write(LONGITUDE, "h.nc")
    refused(".cpg", "export", "h.nc", "--zones", "z.shp", "-o", "x.csv")
    assert read_features("z.shp", "code")[0] == list("xyz")
    assert parse_region("z.shp").bounds == (8, 5, 11, 6)


@pytest.mark.parametrize(
    ("fields", "labels"),
    [
        ({"GID_3": "123", "NAME_1": "ppp", "NAME_2": "dde", "NAME_3": "abc"}, "a,b,c"),
        ({"ADM1_FR": "ppp", "ADM3_FR": "abc", "ADM3_PCODE": "123"}, "a,b,c"),
        ({"name": "nnn", "admin2Name": "abc"}, "a,b,c"),
        ({"country": "nnn", "lga_name": "abc"}, "a,b,c"),
        ({"kind": "kkk", "village": "abc"}, "a,b,c"),
        ({"name": "aab", "code": "123"}, "a,a,b"),
        ({"NAME_1": "ppq", "NAME_2": "aba"}, "a (p),b,a (q)"),
        ({"name": ["a", None, "c"]}, "a,2,c"),
        ({}, "1,2,3"),
    ],
)
def test_labels_tell_zones_apart(fields, labels):
    save("z.gpkg", BOXES, **{name: list(values) for name, values in fields.items()})
    assert read_features("z.gpkg")[0] == labels.split(",")


def test_a_layer_is_chosen_by_name(cli, refused):
    for name, box in zip(("provinces", "districts"), BOXES, strict=False):
        save("z.gpkg", [box], options={"layer": name}, name=[name])
    hg.write(LONGITUDE, "h.nc")
    export = ("export", "h.nc", "--zones", "z.gpkg", "-o", "z.csv")
    refused("provinces, districts", *export, "--layer", "wards")
    refused("none is given", "export", "h.nc", "--layer", "wards", "-o", "h.tif")
    assert "--layer picks another: districts" in cli(*export).err
    assert zone_means("z.gpkg", layer="Districts") == {"districts": 9.5}
    hg.export(LONGITUDE, "h.tif", region="z.gpkg", layer="districts")
    with rasterio.open("h.tif") as raster:
        assert raster.bounds.left > 8.5


@pytest.mark.parametrize("command", ["export", "estimate"])
@pytest.mark.parametrize(
    ("region", "bounds"),
    [
        ("9.01,4.01,9.02,4.02", (9, 4, 9.5, 5)),
        ("9,4,9.1,4.1", (9, 4, 9.5, 5)),
        ("9.01,4.01,9.9,4.02", (9, 4, 10, 5)),
        ("farm.geojson", (9, 4, 9.5, 5)),
    ],
)
def test_a_region_smaller_than_a_cell_gives_that_cell(cli, command, region, bounds):
    save("farm.geojson", [shapely.Point(9.1, 4.2).buffer(0.01)])
    hours = normals(np.arange(2.5, 8), np.arange(8.25, 12, 0.5))
    hours.to_netcdf("sun.nc")
    hg.write(result := hg.estimate(hours), "h.nc")
    source = "h.nc" if command == "export" else "sun.nc"
    run = cli(command, source, "--region", region, "-o", "h.tif")
    assert run.code == 0, run.err
    with rasterio.open("h.tif") as raster:
        assert tuple(raster.bounds) == bounds
        expected = result.global_radiation.sel(lat=4.5, lon=9.25)
        np.testing.assert_allclose(raster.read()[:, 0, 0], expected, rtol=1e-6)


def test_a_file_of_one_cell_remembers_its_size(cli, cf_problems):
    normals().to_netcdf("sun.nc")
    assert cli("estimate", "sun.nc", "--region", "9.01,4.01,9.02,4.02", "-o", "h.nc").code == 0
    assert cf_problems("h.nc") == []
    hg.export("h.nc", "h.tif")
    with rasterio.open("h.tif") as raster:
        assert tuple(raster.bounds) == (9, 4, 9.5, 4.5)
    means = zone_means(save("z.gpkg", [shapely.box(9.1, 4.1, 9.2, 4.2)], name=["a"]), "h.nc")
    assert means["a"] == pytest.approx(hg.site("4.4,9.4", "h.nc").table.iloc[-1, 0], abs=1e-4)


@pytest.mark.parametrize("region", ["8.75,0,14.25,10", "cut.geojson"])
def test_a_region_clips_the_zones_that_it_cuts(region):
    save("cut.geojson", [shapely.box(8.75, 0, 14.25, 10)])
    shapes = [shapely.box(3, 5, 9, 6), shapely.box(10, 5, 11, 6), shapely.box(14.25, 5, 16, 6)]
    save("z.gpkg", shapes, name=["cut", "whole", "beside"])
    assert zone_means("z.gpkg", region=region) == pytest.approx({"cut": 8.875, "whole": 10.5})


def test_a_country_keeps_no_strips_of_its_neighbours_states():
    save("nigeria.gpkg", [parse_region("nigeria").geometry])
    assert len(zone_means("states", region="nigeria.gpkg")) == 37
    assert list(zone_means("states", region="kano,far north")) == ["Extrême-Nord", "Kano"]


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("start", [-20, 2, 160])
def test_a_point_on_an_edge_goes_north_and_east(dtype, start):
    edges = np.arange(1, 150) / 10
    lat, lon = (np.arange(origin + 0.05, origin + 15, 0.1).astype(dtype) for origin in (-5, start))
    grid = field_of(lambda month, lat, lon: lat, lat, lon)
    for shift, first in ((0, 1), (-0.0002, 0)):
        places = (np.round(origin + edges, 1) + shift for origin in (-5, start))
        for found in containing_cells(grid, *places)[0].values():
            np.testing.assert_array_equal(found, np.arange(149) + first)


@pytest.mark.parametrize("output", ["p.csv", "p.gpkg", "p.shp"])
@pytest.mark.parametrize("empty", [None, shapely.Point()])
def test_an_empty_point_keeps_its_row(cli, output, empty):
    save("sites.gpkg", [shapely.Point(9.1, 5), empty], name=["Clinic", "Pump"])
    hg.write(LONGITUDE, "h.nc")
    run = cli("export", "h.nc", "--points", "sites.gpkg", "--by", "annual", "-o", output)
    assert run.code == 0 and run.err.count("Pump") == 1 and run.err.count("warning") == 1
    meta, _, _, fields = pyogrio.raw.read(output)
    table = dict(zip(meta["fields"], fields, strict=True))
    values = pd.to_numeric(table["value" if output == "p.shp" else "global_radiation"])
    assert list(table["station"]) == ["Clinic", "Pump"]
    np.testing.assert_allclose(values, [9.125, np.nan])
