"""Options that choose where to work."""

from dataclasses import dataclass
from typing import Any

from heliogrid.cli import options as o
from heliogrid.cli.groups import Group


@dataclass(frozen=True)
class Area(Group):
    heading = "Options"

    region: o.Region = None
    layer: o.Layer = None

    def parsed(self) -> Any:
        """The region, or None. Boundaries are loaded only if one is named."""
        if self.region is None and self.layer is None:
            return None
        from heliogrid.regions.region import region_and_layer

        return region_and_layer(self.region, self.layer)[0]
