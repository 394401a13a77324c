"""Places that the robot has to keep out of, or to cross slowly. No sensor sees them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from numbers import Real

import shapely
from numpy.typing import ArrayLike

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.rings import simple_ring

MAX_ZONES, MAX_CORNERS = 10_000, 200_000
"""In one set of zones."""


class Zone:
    """A polygon in the map's frame, and the speed that is allowed while any part of the body is in it."""

    polygon: Array
    max_speed: float
    holes: tuple[Array, ...]
    area: shapely.Polygon

    def __init__(self, polygon: ArrayLike, max_speed: float = 0.0, holes: Iterable[ArrayLike] = ()) -> None:
        """`max_speed` is in m/s, and 0 keeps the robot out. `holes` are polygons inside it that are not part of it."""
        if isinstance(max_speed, bool) or not (isinstance(max_speed, Real) and 0 <= max_speed < math.inf):
            raise InputError(f"max_speed: {max_speed!r} is no speed; give one in m/s, or 0 to keep the robot out")
        self.polygon, self.max_speed = simple_ring(polygon, MAX_CORNERS), float(max_speed)
        self.holes = tuple(simple_ring(hole, MAX_CORNERS) for hole in holes)
        self.area = shapely.Polygon(self.polygon, self.holes)
        if not self.area.is_valid:
            raise InputError("holes: they overlap each other or the outline; keep each one inside it, and apart")

    def __repr__(self) -> str:
        return f"Zone({len(self.polygon)} corners, max_speed={self.max_speed:g})"


def checked_zones(zones: Iterable[Zone]) -> tuple[Zone, ...]:
    """Raises InputError for what is no set of zones, or too large a one."""
    given = tuple(zones) if isinstance(zones, Iterable) else (zones,)
    if not all(isinstance(zone, Zone) for zone in given):
        raise InputError("zones: give a list of Zone(polygon, max_speed)")
    if len(given) > MAX_ZONES:
        raise InputError(f"zones: there are {len(given):,}; merge them into at most {MAX_ZONES:,}")
    if (corners := sum(len(ring) for zone in given for ring in (zone.polygon, *zone.holes))) > MAX_CORNERS:
        raise InputError(f"zones: they have {corners:,} corners; simplify them to at most {MAX_CORNERS:,}")
    return given
