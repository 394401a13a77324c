"""Zones as every picture shows them: in plots, in RViz and on the live page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import shapely

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.geometry.zones import Zone

KINDS = ("slow", "keep_out")
"""The names of their colours, in the order of drawing."""
_MAX_LABELS = 12
_LABELLED_SHARE = 0.02
"""Of the largest zone's area. A mask has many crumbs, and their labels would hide it."""


class Label(NamedTuple):
    x: float
    y: float
    text: str
    kind: str


def kind_of(zone: Zone) -> str:
    return "slow" if zone.max_speed else "keep_out"


def rings(area: shapely.Polygon) -> list[Array]:
    """Closed rings (n, 2): the outline anticlockwise and the holes clockwise, so that a fill leaves those open."""
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.orient_polygons(area))]


def labels(zones: Sequence[Zone], window: Array | None = None) -> list[Label]:
    """For the largest zones, inside what the box between the corners `window` (2, 2) shows of them."""
    areas = [zone.area for zone in zones]
    parts = areas if window is None else shapely.intersection(areas, shapely.box(*window.ravel()))
    largest = sorted(zip(parts, zones, strict=True), key=lambda pair: -pair[0].area)[:_MAX_LABELS]
    return [_label(part, zone) for part, zone in largest if part.area > _LABELLED_SHARE * largest[0][0].area]


def _label(part: shapely.Geometry, zone: Zone) -> Label:
    place = part.point_on_surface()
    return Label(place.x, place.y, f"{zone.max_speed:.3g} m/s" if zone.max_speed else "keep out", kind_of(zone))
