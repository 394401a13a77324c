"""Values as JSON, with their arrays set aside as bytes. Only the types that are named here can come out of a file."""

from __future__ import annotations

import dataclasses
import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.clearance.source import Clearances
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.mover import Mover
from lsb_cbf_controller.geometry.pose import Goal, OmniTwist, Pose, Tolerance, Twist
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.paper.settings import PaperSettings
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.recording.blueprint import Blueprint
from lsb_cbf_controller.recording.entries import Answer, Beginning, Call
from lsb_cbf_controller.robot.facts import Robot

RECORDS: tuple[Any, ...] = (
    *(Pose, Twist, OmniTwist, Goal, Tolerance, Mover, Scan, Cloud, Robot, Clearances, PaperSettings),
    *(Blueprint, Answer, Call, Beginning),
)
"""Types that are stored as their fields. Files hold these names, and the fields' names."""

_FIELDS = {kind: getattr(kind, "_fields", None) or [part.name for part in dataclasses.fields(kind)] for kind in RECORDS}
_NUMERIC = "biuf"


def pack(value: Any, arrays: list[NDArray[Any]]) -> Any:
    """What `json` can write. Arrays are appended to `arrays`, in the order in which `unpack` wants their bytes."""
    kind = type(value)
    if kind is float:
        return value if math.isfinite(value) else {"type": "float", "text": repr(value)}
    if value is None or isinstance(value, str | int):
        return value
    if kind in _FIELDS:
        return _tagged(kind.__name__, {name: getattr(value, name) for name in _FIELDS[kind]}, arrays)
    if isinstance(value, np.generic):
        return pack(value.item(), arrays)
    if isinstance(value, np.ndarray) and value.dtype.kind in _NUMERIC:
        arrays.append(value)
        return {"type": "array", "dtype": value.dtype.str, "shape": value.shape}
    if isinstance(value, World):
        name, parts = _world_parts(value)
        return _tagged(name, parts | {"zones": value.zones}, arrays)
    if isinstance(value, Zone):
        return _tagged("Zone", {"polygon": value.polygon, "max_speed": value.max_speed, "holes": value.holes}, arrays)
    if isinstance(value, Footprint):
        return _tagged("Footprint", {"vertices": value.vertices, "radius": value.radius}, arrays)
    if isinstance(value, Mapping):
        return {name: pack(item, arrays) for name, item in value.items()}
    if isinstance(value, Sequence):
        return [pack(item, arrays) for item in value]
    raise TypeError(f"a {kind.__name__} cannot be recorded")


def unpack(packed: Any, content: deque[bytes]) -> Any:
    """The value again. Its arrays take their pieces from `content`. What `pack` did not write raises any exception."""
    if isinstance(packed, list):
        return [unpack(item, content) for item in packed]
    if not isinstance(packed, dict):
        return packed
    parts = {name: unpack(item, content) for name, item in packed.items()}
    kind = parts.pop("type", None)
    if kind == "array":
        return _array(np.dtype(parts["dtype"]), parts["shape"], content)
    return parts if kind is None else _MAKERS[kind](**parts)


def detached(value: Any) -> Any:
    """The value, safe from a caller who fills the same arrays and lists again."""
    if isinstance(value, np.ndarray):
        return value.copy()
    if type(value) in (list, tuple):
        return [detached(item) for item in value]
    if type(value) in _FIELDS and dataclasses.is_dataclass(value):
        parts = {name: detached(getattr(value, name)) for name in _FIELDS[type(value)]}
        return dataclasses.replace(value, **parts)  # type: ignore[type-var]
    return value


def weight(value: Any) -> int:
    """Bytes of the arrays that a value keeps alive."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, World):
        return value.edges.nbytes + (value.grid.cells.nbytes if value.grid else 0)
    if type(value) is list:
        return sum(map(weight, value))
    return sum(map(weight, vars(value).values())) if dataclasses.is_dataclass(value) else 0


def pieces(array: NDArray[Any], size: int) -> Iterator[bytes]:
    """Its bytes, at most `size` at a time, so that copying a large map never holds the interpreter for long."""
    flat = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
    return (flat[start : start + size].tobytes() for start in range(0, len(flat), size))


def _tagged(kind: str, parts: Mapping[str, Any], arrays: list[NDArray[Any]]) -> dict[str, Any]:
    return {"type": kind} | {name: pack(part, arrays) for name, part in parts.items()}


def _array(dtype: np.dtype[Any], shape: list[int], content: deque[bytes]) -> NDArray[Any]:
    if dtype.kind not in _NUMERIC:
        raise ValueError("an array holds no numbers")
    data = bytearray()
    while len(data) < math.prod(shape) * dtype.itemsize:
        data += content.popleft()
    return np.frombuffer(data, dtype).reshape(shape)


def _world_parts(world: World) -> tuple[str, dict[str, Any]]:
    if world.grid is not None:
        return "Grid", world.grid._asdict()
    corners, counts = np.vstack([np.empty((0, 2)), *world.polygons]), np.array([*map(len, world.polygons)], np.int64)
    return "World", {"bounds": world.extent, "corners": corners, "counts": counts, "circles": world.circles}


def _world(
    bounds: list[float] | None, corners: NDArray[Any], counts: NDArray[Any], circles: NDArray[Any], zones: list[Zone]
) -> World:
    return World(bounds, np.split(corners, np.cumsum(counts))[:-1], circles, zones)


def _grid(cells: NDArray[Any], resolution: float, origin: Pose, is_open: bool, zones: list[Zone]) -> World:
    world = World.from_grid(cells, resolution, origin)
    return (world.explorable if is_open else world).with_zones(zones)


def _footprint(vertices: NDArray[Any], radius: float) -> Footprint:
    return Footprint.disc(radius) if radius else Footprint(vertices)


_MAKERS: dict[str, Any] = {kind.__name__: kind for kind in RECORDS} | {
    "float": lambda text: float(text),
    "World": _world,
    "Zone": Zone,
    "Grid": _grid,
    "Footprint": _footprint,
}
