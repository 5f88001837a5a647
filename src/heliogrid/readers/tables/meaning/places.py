"""Which station each row of a table belongs to, and where that station is."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pandas as pd

from heliogrid.arrays.axis import wrap_longitude
from heliogrid.conventions.space.axes import check_angle
from heliogrid.errors import HeliogridError
from heliogrid.readers.tables.audit import Audit, listing
from heliogrid.readers.tables.cells.angles import LIMITS
from heliogrid.readers.tables.cells.column import ROW
from heliogrid.readers.tables.meaning.sites import SAME_PLACE, sites_of, with_listed
from heliogrid.readers.tables.request import Request
from heliogrid.readers.tables.unfolding.pieces import LongBlock
from heliogrid.readers.tables.words.vocabulary import folded


@dataclass(frozen=True)
class Places:
    stations: pd.DataFrame
    """One row a station: its name as written, a unique label, lat, lon and elevation."""
    index: np.ndarray
    """The station of each row of the table."""


def read_places(
    pieces: Sequence[LongBlock],
    request: Request,
    audit: Audit,
    lists: Sequence[LongBlock] = (),
    positions: Sequence[LongBlock] = (),
) -> Places:
    """The user's `positions` win over the rows' own, and those over the input's `lists`."""
    sites, index = sites_of(pieces, request.missing, audit)
    for listed, overriding in ((lists, False), (positions, True)):
        if listed:
            known = sites_of(listed, request.missing, audit)[0]
            sites = with_listed(sites, known, overriding=overriding)
    sites = _gathered(_named(sites))
    merged = sites.groupby(["key", "lat", "lon"], dropna=False, sort=False)
    stations = merged[["name", "elevation"]].first().reset_index().drop(columns="key")
    for role, value in (("lat", request.lat), ("lon", request.lon)):
        if value is None:
            continue
        if len(stations) > 1 and sites.groupby(["whole", "lat"], dropna=False).ngroups > 1:
            names = listing(list(stations.name), 5)
            raise HeliogridError(
                f"--{role} places one station, and the table has {len(stations)}"
                f"{f' ({names})' * bool(names)}. Give it lat and lon columns, or pass --positions."
            )
        check_angle(np.array([np.nan_to_num(value, nan=np.inf)]), f"--{role}", LIMITS[role])
        stations[role] = float(value)
    stations["lon"] = wrap_longitude(stations.lon.to_numpy())
    if len(stations) == 1 and not stations.name[0]:
        stations["name"] = PurePath(pieces[0].file).stem
    _check_placed(stations, bool(positions), audit)
    stations["label"] = _labels(stations, audit)
    return Places(stations, merged.ngroup().to_numpy(ROW)[index])


def _named(sites: pd.DataFrame) -> pd.DataFrame:
    """Sites with the best name of each: its own, its number's, its number, or a guess."""
    both = sites[(sites.station != "") & (sites.number != "")].drop_duplicates("number")
    numbered = sites.number.map(both.set_index("number").station)
    name = sites.station.where(sites.station != "", numbered.where(numbered.notna(), sites.number))
    guessed = (name == "") & (sites.guess != "")
    if guessed.any():  # two files' names need not mean two stations, if they have one position
        name = name.mask(guessed, sites.guess)
        surest_first = name.iloc[np.argsort(guessed.to_numpy(), kind="stable")]
        at_place = surest_first.groupby([sites.lat, sites.lon.fillna(0)]).transform("first")
        name = name.mask(guessed & sites.lat.notna(), at_place)
    # A sheet with neither name nor position belongs to the one station that the others have.
    others = name[((name != "") & ~guessed) | sites.lat.notna()]
    if others.map(_spelling).nunique() == 1:
        far = (sites.lat - sites.lat[name != ""].mean()).abs() > SAME_PLACE
        name = name.mask((name == "") & ~far, others.iloc[0])
    return sites.assign(name=name, whole=name.map(_spelling))


def _spelling(name: str) -> str:
    return folded(name).rstrip(".*") or name


def _gathered(sites: pd.DataFrame) -> pd.DataFrame:
    """Sites with one position for each station, and a key that parts the normals of two periods."""
    for role in ("lat", "lon"):
        sites[role] = sites[role].groupby(sites.whole).ffill().groupby(sites.whole).bfill()
    first = sites.groupby("whole")[["lat", "lon"]].transform("first")
    near = ((sites[["lat", "lon"]] - first).abs().max(axis=1) <= SAME_PLACE) & (sites.whole != "")
    sites.loc[near, ["lat", "lon"]] = first[near]
    spans = sites.span.where(sites.span != "").groupby(sites.whole).transform("nunique")
    suffix = (" (" + sites.span + ")").where((spans > 1) & (sites.span != ""), "")
    return sites.assign(key=sites.whole + suffix, name=(sites.name + suffix).str.strip())


def _check_placed(stations: pd.DataFrame, listed: bool, audit: Audit) -> None:
    lost = list(stations.name[stations.lat.isna()])
    if len(lost) == len(stations) and listed:
        raise HeliogridError(
            f"the positions file lists none of its stations ({listing(lost, 5)}). "
            "Give them the same names or numbers in both."
        )
    if len(lost) == len(stations):
        mend = "Pass --lat" if len(stations) == 1 else "Add a lat column, pass --positions FILE"
        raise HeliogridError(f"found no latitude. {mend}, or name it with --column lat=NAME.")
    if lost:
        audit.remark(f"no latitude for {listing(lost, 5) or 'rows with no name'}; left out.")


def _labels(stations: pd.DataFrame, audit: Audit) -> list[str]:
    shared = stations.name.duplicated(keep=False) | (stations.name == "")
    if names := listing(list(stations.name[shared].unique()), 5):
        audit.remark(
            f"{names}: the same name stands at different positions, which are kept as separate "
            "stations."
        )
    return [
        f"{row.name} ({row.lat:.8g}, {row.lon:.8g})".strip() if many else row.name
        for row, many in zip(stations.itertuples(), shared, strict=True)
    ]
