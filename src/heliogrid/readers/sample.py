"""The bundled sample of gridded sunshine."""

from pathlib import Path

_NAME = "sunshine_cameroon_nigeria.nc"


def sample_grid() -> Path:
    """Find the bundled sample: a 0.1° monthly sunshine climatology of Cameroon and Nigeria.

    Returns
    -------
    pathlib.Path
        A NetCDF file of `sunshine` and `sunshine_standard_error`, in hours a day.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.open_sunshine(hg.sample_grid()).sizes["month"]
    12
    """
    package = Path(__file__).parent.parent
    # A wheel carries it in the package; a checkout keeps it in sample_grids/.
    installed, checked_out = (
        package / "data" / _NAME,
        package.parent.parent / "sample_grids" / _NAME,
    )
    return installed if installed.exists() else checked_out
