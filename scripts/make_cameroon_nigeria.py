"""Rebuild the bundled model `cameroon-nigeria` from the WMO sunshine normals and NASA SSE.

python scripts/make_cameroon_nigeria.py ../shared/data
"""

import sys
from pathlib import Path

import xarray as xr

import heliogrid as hg

OUT = Path(__file__).parent.parent / "src" / "heliogrid" / "data" / "models"


def build(data: Path) -> xr.Dataset:
    model = hg.calibrate(
        hg.read_stations(data / "stations" / "wmo_1961_1990_west_africa.csv"),
        reference=xr.load_dataarray(data / "grids" / "radiation_nasa_sse.nc"),
        elevation=xr.load_dataarray(data / "grids" / "elevation_wfdei.nc"),
        name="cameroon-nigeria",
    )
    return model.assign_attrs(
        model_source="WMO 1961-1990 sunshine normals, calibrated against the satellite "
        "product NASA SSE 6.0",
        command="scripts/make_cameroon_nigeria.py",
    )


if __name__ == "__main__":
    hg.write(build(Path(sys.argv[1])), OUT / "cameroon-nigeria.nc")
