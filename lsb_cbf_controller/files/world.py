"""World files: polygons and circles with zones and scripted movers, or a Nav2 map."""

from __future__ import annotations

import os
from typing import NamedTuple

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.fields import Field, read_document
from lsb_cbf_controller.files.movers import read_movers
from lsb_cbf_controller.files.nav2_map import MAP_KEYS, read_map
from lsb_cbf_controller.files.zones import read_zones
from lsb_cbf_controller.geometry.rings import simple_ring
from lsb_cbf_controller.geometry.world import MAX_EDGES, World
from lsb_cbf_controller.sim.movers import ScriptedMover

WORLD_KEYS = ("bounds", "obstacles", "movers", "zones")
SHAPE_KEYS = ("polygon", "circle")

_BOUNDS = ("xmin", "ymin", "xmax", "ymax")
_CIRCLE = ("x", "y", "radius")


class Scene(NamedTuple):
    """All that a simulator needs. A robot is only ever told of the `world`."""

    world: World
    movers: tuple[ScriptedMover, ...] = ()


def load_world(path: str | os.PathLike[str]) -> World:
    """Read a world file or a Nav2 map's YAML. Raises `InputError` with the file, the field and the fix."""
    return load_scene(path).world


def load_scene(path: str | os.PathLike[str]) -> Scene:
    """The same, with the file's movers."""
    document = read_document(path)
    if document.has_any(*MAP_KEYS) and not document.has_any("bounds", "obstacles"):
        if document.has_any("zones"):
            raise document.error("a Nav2 map cannot have zones; paint them in a keep-out mask or a speed mask")
        return Scene(read_map(document))
    fields = document.versioned_mapping(WORLD_KEYS)
    if not fields:
        raise document.error("there is no world in it; add bounds and obstacles")
    return Scene(_world(document, fields), read_movers(fields.get("movers")))


def _world(document: Field, fields: dict[str, Field]) -> World:
    bounds = fields["bounds"].numbers(*_BOUNDS) if "bounds" in fields else None
    shapes = _shapes(fields.get("obstacles"))
    polygons = [field.corners() for field in shapes["polygon"]]
    circles = [field.numbers(*_CIRCLE) for field in shapes["circle"]]
    zones = read_zones(fields.get("zones"))
    try:
        return World(bounds, polygons, circles, zones)
    except InputError as error:
        _blame_one_part(fields.get("bounds"), shapes)
        raise document.error(str(error)) from None


def _blame_one_part(bounds: Field | None, shapes: dict[str, list[Field]]) -> None:
    """Raise for the first part that makes no world by itself. Only a faulty file pays for this second look."""
    if bounds is not None:
        box = bounds.numbers(*_BOUNDS)
        with bounds.blamed():
            World(box)
    for polygon in shapes["polygon"]:
        corners = polygon.corners()
        with polygon.blamed():
            simple_ring(corners, MAX_EDGES)
    for circle in shapes["circle"]:
        disc = circle.numbers(*_CIRCLE)
        with circle.blamed():
            World(circles=[disc])


def _shapes(obstacles: Field | None) -> dict[str, list[Field]]:
    """The obstacles, by kind."""
    shapes: dict[str, list[Field]] = {kind: [] for kind in SHAPE_KEYS}
    if obstacles is None or obstacles.blank:
        return shapes
    for obstacle in obstacles.items("lines of `- polygon: [[x, y], ...]` or `- circle: [x, y, radius]`"):
        entries = obstacle.mapping(SHAPE_KEYS)
        if len(entries) != 1:
            raise obstacle.error("expected one polygon or one circle; begin each obstacle with its own `- `")
        [(kind, field)] = entries.items()
        shapes[kind].append(field)
    return shapes
