"""Kernels that tell which returns of a picture are in the robot's way, and flatten it to a planar sweep."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, corner_contact
from lsb_cbf_controller.geometry.footprint import LEVER, ROUNDING, SIZE
from lsb_cbf_controller.geometry.planar import length, put
from lsb_cbf_controller.geometry.pose import Array, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import BEAM_COLUMNS, HIT, KIND, NOTHING, PASSES
from lsb_cbf_controller.perception.clouds.floor import highest_floor, levelled
from lsb_cbf_controller.perception.clouds.picture import (
    BEARINGS,
    BEYOND,
    ELEVATIONS,
    EMPTY,
    FLOOR,
    OUT,
    SOLID_HIT,
    SORT,
    STEP,
    Pixels,
    Z,
    doubt_at,
)

_SKIN = 0.01
"""Metres around the outline within which a return is from the robot itself."""
UPRIGHT = 0.06
"""Metres of height. A ring slides over what is flatter, which would then seem to move."""


@kernel
def _depth(pixels: Pixels, returns: Array, column: int, row: int) -> float:
    """NaN where there is no return, so that no comparison holds."""
    k = pixels[column % BEARINGS, row] if 0 <= row < ELEVATIONS else EMPTY
    return np.nan if k == EMPTY else length(returns[k, OUT], returns[k, Z])


@kernel
def _is_flying(pixels: Pixels, returns: Array, column: int, row: int) -> bool:
    """Whether a return hangs between the edge of a near surface and a far one, or alone before a surface.

    A surface that is seen at a grazing angle also recedes from pixel to pixel, but evenly in inverse depth.
    """
    depth = _depth(pixels, returns, column, row)
    gap, behind = 2 * doubt_at(depth), 0
    for right, up in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        if _depth(pixels, returns, column + right, row + up) > depth + gap:
            near = _depth(pixels, returns, column - right, row - up)
            nearer = _depth(pixels, returns, column - 2 * right, row - 2 * up)
            if 1 / (depth - gap / 2) < (2 / near - 1 / nearer if nearer < near else 1 / near):
                return True
            behind += 1 + (_depth(pixels, returns, column + right - up, row + up + right) > depth + gap)
    return behind == 8


@kernel
def _is_own(body: Array, x: float, y: float) -> bool:
    rounding = body[SIZE, ROUNDING]
    return length(x, y) < body[SIZE, LEVER] + rounding + _SKIN and corner_contact(body, x, y, rounding)[VALUE] < _SKIN


@kernel
def sort_returns(
    pixels: Pixels, returns: Array, floor: Triple, sensor: Triple, body: Array, height: float, farthest: float
) -> None:
    """Give each return its sort, for a robot of this height that heeds what is within `farthest` of the sensor."""
    for column in range(BEARINGS):
        for row in range(ELEVATIONS):
            k = pixels[column, row]
            if k == EMPTY:
                continue
            x, y, z = levelled(floor, returns[k, X], returns[k, Y], returns[k, Z])
            if z > height or _is_own(body, sensor[X] + x, sensor[Y] + y):
                continue
            if z < highest_floor(floor, returns[k, OUT]):
                returns[k, SORT] = FLOOR
            elif returns[k, OUT] > farthest:
                returns[k, SORT] = BEYOND
            elif not _is_flying(pixels, returns, column, row):
                returns[k, SORT] = SOLID_HIT


@kernel
def _nearest_hit(column: Pixels, returns: Array) -> tuple[float, float]:
    """How far out the nearest hit of a column is, and the farthest return that shows free space."""
    nearest, free = np.inf, 0.0
    for k in column:
        if k != EMPTY and returns[k, SORT] == SOLID_HIT:
            nearest = min(nearest, returns[k, OUT])
        elif k != EMPTY and returns[k, SORT] in (FLOOR, BEYOND):
            free = max(free, returns[k, OUT])
    return nearest, free


@kernel
def flatten(pixels: Pixels, returns: Array, floor: Triple, sensor: Triple, farthest: float) -> Array:
    """A beam for each bearing, in the base's frame: to the nearest surface in the way, or as far as floor is seen.

    Only an upright surface makes it a hit, to be laid on the map or tracked.
    """
    beams = np.zeros((BEARINGS, BEAM_COLUMNS))
    for column in range(BEARINGS):
        nearest, free = _nearest_hit(pixels[column], returns)
        bearing = (column + 0.5) * STEP - math.pi
        put(beams, column, (sensor[X], sensor[Y], math.cos(bearing), math.sin(bearing), min(free, farthest)))
        beams[column, KIND] = PASSES if free else NOTHING
        if nearest == np.inf:
            continue
        x, y, count, within = 0.0, 0.0, 0, nearest + 2 * doubt_at(nearest)
        low, high = np.inf, -np.inf
        for k in pixels[column]:
            if k != EMPTY and returns[k, SORT] == SOLID_HIT and returns[k, OUT] <= within:
                u, v, z = levelled(floor, returns[k, X], returns[k, Y], returns[k, Z])
                x, y, count, low, high = x + u, y + v, count + 1, min(low, z), max(high, z)
        size = max(length(x, y), 1e-9)
        put(beams, column, (sensor[X], sensor[Y], x / size, y / size, size / count))
        beams[column, KIND] = HIT if high - low >= UPRIGHT else PASSES
    return beams
