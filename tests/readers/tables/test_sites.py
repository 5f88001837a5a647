import json
from pathlib import Path

import numpy as np
import pytest

import heliogrid as hg
from heliogrid.readers.sites import read_sites


def layer(**geometries):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": geometry}
        for name, geometry in geometries.items()
    ]
    Path("s.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return "s.geojson"


def test_a_site_with_no_geometry_keeps_its_row_and_is_named():
    point, lone = {"type": "Point", "coordinates": [8.5, 12]}, [[13.4, 9.3]]
    path = layer(Kano=point, Lost=None, Garoua={"type": "MultiPoint", "coordinates": lone})
    with pytest.warns(hg.HeliogridWarning, match="no position for Lost"):
        sites = read_sites(path)
    assert list(sites.station) == ["Kano", "Lost", "Garoua"]
    np.testing.assert_array_equal(sites[["lat", "lon"]], [[12, 8.5], [np.nan] * 2, [9.3, 13.4]])


def test_lines_are_not_sites():
    with pytest.raises(hg.HeliogridError, match="more than points"):
        read_sites(layer(Road={"type": "LineString", "coordinates": [[8, 12], [9, 12]]}))


def test_every_placed_row_of_a_table_is_a_site_whatever_else_it_holds():
    Path("s.csv").write_text("name,lat,lon,year,n,S\nKano,12,8.5,1990,1,2\nJos,N 9.9,E 8.9,,,\n")
    assert read_sites("s.csv").values.tolist() == [["Kano", 12, 8.5], ["Jos", 9.9, 8.9]]
