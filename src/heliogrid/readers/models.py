"""Models by name or from a file."""

import os
from dataclasses import replace
from pathlib import Path

from heliogrid.errors import HeliogridError, naming
from heliogrid.models.catalogue import is_model_name, model_named
from heliogrid.models.mapped import mapped_model
from heliogrid.models.model import Model
from heliogrid.readers.grids.formats import expand, format_of, open_file


def load_model(source: str | os.PathLike[str], *, station: str | None = None) -> Model:
    """Get a model by its name, or from a file.

    Parameters
    ----------
    source : str or path
        A name from `list_models`, or a file written by `fit` (JSON) or `calibrate` (NetCDF).
    station : str, optional
        The station whose own fit is wanted. By default, the fit to all of them.

    Returns
    -------
    Model
        Ready for `estimate` and `compare`.

    Examples
    --------
    >>> import heliogrid as hg
    >>> hg.load_model("fao56").coefficients
    (0.25, 0.5)
    """
    is_file = not is_model_name(source) and (Path(source).suffix or Path(source).is_file())
    path = expand(source)[0] if is_file else None
    files = () if path is None else (str(path.resolve()),)
    if path is not None and format_of(path) != "NetCDF":
        from heliogrid.readers.fit_files import read_fit

        return replace(read_fit(path, station), files=files)
    if station is not None:
        raise HeliogridError("--station picks from a model file written by `fit`. Leave it out.")
    if path is None:
        return model_named(source)
    with naming(source):
        return replace(mapped_model(open_file(path).load()), files=files)
