"""Rebuild the bundled model `cameroon-nigeria` from radiation measured on the ground.

python scripts/make_cameroon_nigeria.py ../shared/data
"""

import sys
from pathlib import Path

import xarray as xr

import heliogrid as hg

OUT = Path(__file__).parent.parent / "src" / "heliogrid" / "data" / "models"
STEP = 2.0**-12  # in K: rounding to this keeps the file small, and moves H by under 0.01 MJ/m2


def regional_sunshine(data: Path) -> xr.Dataset:
    """The WMO's normals, kriged to reach every station that measures radiation."""
    normals = hg.read_stations(data / "ground" / "sunshine_normals.csv")
    return hg.grid_stations(
        normals, (-13, -7, 26, 20), resolution=0.25, max_distance=1500
    ).compute()


def build(data: Path) -> xr.Dataset:
    stations = hg.read_stations(data / "ground" / "radiation_normals.csv")
    model = hg.calibrate(stations, sunshine_grid=regional_sunshine(data), name="cameroon-nigeria")
    for field in model.data_vars.values():
        field.values = (field.values / STEP).round() * STEP
    return model.assign_attrs(
        model_source="radiation measured at 34 stations in West and Central Africa (GEBA, ETH "
        "Zurich; West African Power Pool and World Bank), with WMO sunshine normals",
        command="scripts/make_cameroon_nigeria.py",
    )


if __name__ == "__main__":
    hg.write(build(Path(sys.argv[1])), OUT / "cameroon-nigeria.nc")
