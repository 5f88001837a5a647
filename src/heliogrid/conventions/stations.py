"""A field of one or more places, over (station, time)."""

from dataclasses import replace

from heliogrid.conventions.interpreted import Interpreted
from heliogrid.errors import HeliogridError


def by_station(found: Interpreted) -> Interpreted:
    """The field over (station, time), in memory."""
    field, axes, time = found.field, found.axes, found.periods.name
    if not axes.space:
        name = str(field["station"].item()) if "station" in field.coords else "station"
        place = {key: ("station", [float(field[key])]) for key in (axes.lat, axes.lon) if key}
        field = field.drop_vars(["station", *place], errors="ignore")
        field = field.expand_dims(station=[name]).assign_coords(place)
    elif axes.space != ("station",) and len(axes.space) == 1:
        field = field.rename({axes.space[0]: "station"})
        axes = replace(axes, lat="station") if axes.lat == axes.space[0] else axes
    field = field if time in field.dims else field.expand_dims(time)
    if set(field.dims) != {"station", time}:
        raise HeliogridError(
            f"stations must lie over station and time, not {', '.join(map(str, field.dims))}. "
            "Select along the other dimensions first."
        )
    field = field.transpose("station", time).compute()
    return replace(found, field=field, axes=replace(axes, space=("station",)))
