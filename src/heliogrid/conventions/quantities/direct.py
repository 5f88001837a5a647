"""Direct irradiance comes on two planes, facing the sun or horizontal. Which a variable is on."""

import re

import xarray as xr

NORMAL, HORIZONTAL = "normal", "horizontal"

NAMES = {
    # WRF's SWDDNI, CAMS's BNI, and ECMWF's dsrp.
    NORMAL: r"dni|bni|swddni|dsrp",
    # ECMWF's fdir and its mean rates, CM SAF's SID, CAMS's BHI, WRF's SWDDIR, CORDEX's rsdsdir.
    HORIZONTAL: r"fdir|msdrswrf|(avg_)?sdirswrf|sid|bhi|swddir|rsdsdir",
}
WORDS = {
    NORMAL: r"(direct|beam).*(normal|along beam|perpendicular)",
    # A flux "at the surface" or "downward" is through the horizontal, in CF and for ECMWF.
    HORIZONTAL: r"(direct|beam).*(horizontal|surface)|(horizontal|surface|down).*(direct|beam)",
}


def descriptions(field: xr.DataArray) -> list[str]:
    """A field's standard name, long name and description, as plain lower-case words."""
    texts = (field.attrs.get(key, "") for key in ("standard_name", "long_name", "description"))
    return [re.sub(r"[_-]", " ", str(text).lower()) for text in texts]


def plane_of(field: xr.DataArray) -> str | None:
    """NORMAL or HORIZONTAL, by name or description, or None if neither says.

    NORMAL wins where they differ: someone who converts `fdir` seldom renews all its labels.
    """
    name, texts = str(field.name).lower(), descriptions(field)
    for plane in (NORMAL, HORIZONTAL):
        if re.fullmatch(NAMES[plane], name) or any(re.search(WORDS[plane], text) for text in texts):
            return plane
    return None
