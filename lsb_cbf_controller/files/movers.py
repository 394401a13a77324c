"""The `movers` of a world file."""

from __future__ import annotations

import math

from lsb_cbf_controller.files.fields import Field
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.sim.movers import ScriptedMover

MOVER_KEYS = ("radius", "polygon", "path", "legs", "repeat")
MAX_SCRIPTED_MOVERS, MAX_PATH_ROWS = 200, 10_000
MAX_MOVER_SPEED, MAX_PATH_TIME = 50, 1_000_000
"""m/s, and seconds either side of the start."""

_LEAST_INTERVAL = 0.001


def read_movers(movers: Field | None) -> tuple[ScriptedMover, ...]:
    if movers is None or movers.blank:
        return ()
    items = movers.items("lines of `- {radius: 0.25, path: [[t, x, y], ...]}`")
    if len(items) > MAX_SCRIPTED_MOVERS:
        raise movers.error(f"there are {len(items)}; give at most {MAX_SCRIPTED_MOVERS}")
    return tuple(map(_mover, items))


def _mover(mover: Field) -> ScriptedMover:
    fields = mover.mapping(MOVER_KEYS, required=["path"])
    shape, path = _shape(mover, fields), _path(fields["path"])
    legs, repeat = (key in fields and fields[key].flag() for key in ("legs", "repeat"))
    if legs and not shape.radius:
        raise fields["legs"].error("a polygon has no legs; give a radius in its place, or leave legs out")
    if repeat and (len(path) < 2 or path[-1][1:] != path[0][1:]):
        _, x, y = path[0]
        raise fields["repeat"].error(f"the path has to end where it begins; add a last row [t, {x!r}, {y!r}]")
    return ScriptedMover(shape, path, legs=legs, repeat=repeat)


def _shape(mover: Field, fields: dict[str, Field]) -> Footprint:
    if ("radius" in fields) == ("polygon" in fields):
        raise mover.error("expected one radius or one polygon; give one of the two, and each mover its own `- `")
    if "radius" in fields:
        radius = fields["radius"].number()
        with fields["radius"].blamed():
            return Footprint.disc(radius)
    corners = fields["polygon"].corners()
    with fields["polygon"].blamed():
        return Footprint(corners)


def _path(path: Field) -> list[list[float]]:
    items = path.items("[[t, x, y], [t, x, y], ...]")
    if not 1 <= len(items) <= MAX_PATH_ROWS:
        raise path.error(f"it has {len(items):,} rows; give 1 to {MAX_PATH_ROWS:,}, each as [t, x, y]")
    rows: list[list[float]] = []
    for item in items:
        time, x, y = row = item.numbers("t", "x", "y")
        if abs(time) > MAX_PATH_TIME:
            raise item.error(f"the time {time:g} is out of range; give seconds from the start, to {MAX_PATH_TIME:,}")
        if max(abs(x), abs(y)) > MAX_COORDINATE:
            raise item.error(f"the place is out of range; give x and y within {MAX_COORDINATE:g} m")
        if rows:
            _require_reachable(item, rows[-1], row)
        rows.append(row)
    return rows


def _require_reachable(item: Field, before: list[float], row: list[float]) -> None:
    if round(seconds := row[0] - before[0], 9) < _LEAST_INTERVAL:
        raise item.error(
            f"the time {row[0]:g} does not follow {before[0]:g}; "
            f"write each row as [t, x, y], with t rising by at least {_LEAST_INTERVAL:g} s"
        )
    if (speed := math.dist(row[1:], before[1:]) / seconds) > MAX_MOVER_SPEED:
        raise item.error(f"it takes {speed:.3g} m/s to get here; allow more time, for at most {MAX_MOVER_SPEED} m/s")
