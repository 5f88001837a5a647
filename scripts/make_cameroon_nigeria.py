"""Rebuild the bundled model `cameroon-nigeria` from radiation measured on the ground.

python scripts/make_cameroon_nigeria.py ../shared/data
"""

import sys
from pathlib import Path

import xarray as xr

import heliogrid as hg

OUT = Path(__file__).parent.parent / "src" / "heliogrid" / "data" / "models"
STEP = 2.0**-12  # in K: rounding to this keeps the file small, and moves H by under 0.01 MJ/m2


def atlas(data: Path) -> Path:
    return data / "grids" / "radiation_global_solar_atlas.nc"


def network(data: Path) -> xr.Dataset:
    return hg.read_stations(sorted((data / "ground").glob("radiation_normals*.csv")))


def regional_sunshine(data: Path) -> xr.Dataset:
    """The WMO's normals, kriged as the sample grid is, on all of the atlas's cells."""
    normals = hg.read_stations(data / "ground" / "sunshine_normals.csv")
    return hg.grid_stations(
        normals, (-13, -7, 26, 20), resolution=1 / 6, max_distance=1500, covariates=atlas(data)
    ).compute()


def build(data: Path) -> xr.Dataset:
    model = hg.calibrate(
        network(data),
        sunshine_grid=regional_sunshine(data),
        covariates=atlas(data),
        name="cameroon-nigeria",
    )
    for field in model.data_vars.values():
        field.values = (field.values / STEP).round() * STEP
    return model.assign_attrs(
        model_source=f"radiation measured at {model.places} stations in West and Central Africa "
        "(GEBA, ETH Zurich; West African Power Pool and World Bank; ICRISAT), with WMO sunshine "
        "normals and the Global Solar Atlas 2.0 (World Bank, ESMAP and Solargis, CC BY 4.0)",
        command="scripts/make_cameroon_nigeria.py",
    )


if __name__ == "__main__":
    hg.write(build(Path(sys.argv[1])), OUT / "cameroon-nigeria.nc")
