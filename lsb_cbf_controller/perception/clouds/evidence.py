"""Kernels that weigh a picture against the remembered voxels.

A voxel gains evidence from each later cloud that hits it again. It loses evidence only to rays that go through it:
nothing is concluded from a place that is out of view, hidden, too near to measure, or between a lidar's rings.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.planar import into, length
from lsb_cbf_controller.geometry.pose import YAW, Array, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.clouds.floor import as_sensed, highest_floor
from lsb_cbf_controller.perception.clouds.hits import HIGH, LEANS, LOW, is_within
from lsb_cbf_controller.perception.clouds.picture import (
    BEARINGS,
    ELEVATIONS,
    EMPTY,
    FLOOR,
    MAPPED_HIT,
    OUT,
    SOLID_HIT,
    SORT,
    Z,
    bearing_of,
    doubt_at,
    elevation_of,
)
from lsb_cbf_controller.perception.clouds.reader import View
from lsb_cbf_controller.perception.clouds.sorting import UPRIGHT
from lsb_cbf_controller.perception.evidence import EVIDENCE, LAST_HIT, SOLID

_AGREES, _HIDDEN, _GAPPY, _CLEAR = range(4)
"""What the pixels around a voxel show: a hit on it; something before it; neither, but some have no return; or rays
that all go past."""
_SPARSE_MISS = 2.0
_THROUGH = 0.005
"""Metres from a voxel's middle height within which a ray goes through it, however thin it is."""
_GRAZED = 0.5
"""Metres. A level ray that ends within this of a voxel may have only just missed the edge of the same slab."""
_SURELY_MEASURED = 0.6
"""Metres. What is nearer may return nothing and still be there."""

Window = tuple[int, int, int]
"""A voxel's column in the picture, and its lowest and highest row."""


@kernel
def _look(view: View, window: Window, out: float, within: float, is_low: bool) -> int:
    """What a window, and the pixels around it, show at a distance."""
    (middle, lowest, highest), pixels, returns, verdict = window, view.pixels, view.returns, _CLEAR
    for column in (middle, (middle - 1) % BEARINGS, (middle + 1) % BEARINGS):
        for row in range(max(lowest - 1, 0), min(highest + 2, ELEVATIONS)):
            k = pixels[column, row]
            if k == EMPTY:
                verdict = min(verdict, _GAPPY)
                continue
            sort, beyond = returns[k, SORT], returns[k, OUT] - out
            if sort == SOLID_HIT and abs(beyond) <= within:
                return _AGREES
            # A ray that ends on the map need only pass the centre, or each misplaced cloud would thicken the walls.
            if beyond <= (0.0 if sort == MAPPED_HIT else within) and (sort != FLOOR or is_low):
                verdict = _HIDDEN
    return verdict


@kernel
def _is_pierced(view: View, window: Window, place: Triple, half_height: float, radius: float) -> bool:
    """Whether a ray goes through a voxel, well inside its ends."""
    (column, lowest, highest), (x, y, z), returns = window, place, view.returns
    out, nearest = length(x, y), np.inf
    clear = _GRAZED if 2 * half_height < UPRIGHT else LEANS
    for row in range(max(lowest - 1, 0), min(highest + 2, ELEVATIONS)):
        k = view.pixels[column, row]
        if k == EMPTY:
            if out < _SURELY_MEASURED and lowest <= row <= highest and view.field[column, row]:
                return False
            continue
        if returns[k, OUT] < out + clear and abs(returns[k, Z] - z) < half_height + 2 * _THROUGH:
            return False
        if abs(returns[k, X] * y - returns[k, Y] * x) <= 2 * radius * returns[k, OUT]:
            nearest = min(nearest, abs(returns[k, Z] * out / returns[k, OUT] - z))
    return nearest <= max(half_height - UPRIGHT / 2, half_height / 2, _THROUGH)


@kernel
def _is_watched(view: View, window: Window) -> bool:
    """Whether the sensor has rays all over a window, so that it is not between rings."""
    column, lowest, highest = window
    count = 0
    for row in range(max(lowest - 1, 0), min(highest + 2, ELEVATIONS)):
        count += view.field[column, row]
    return count > highest + 1 - lowest


@kernel
def weigh_voxels(view: View, voxels: Array, radius: float, tick: float, wakes: Array) -> None:
    """Update the evidence of voxels (n, VOXEL_COLUMNS). In a mover's wake, it is enough that one is not seen again."""
    cos, sin = math.cos(view.place[YAW]), math.sin(view.place[YAW])
    for k in range(len(voxels)):
        ahead, left = into(voxels[k, X] - view.place[X], voxels[k, Y] - view.place[Y], cos, sin)
        if ahead * ahead + left * left > view.farthest**2:
            continue
        half = (voxels[k, HIGH] - voxels[k, LOW]) / 2
        x, y, z = as_sensed(view.floor, ahead, left, voxels[k, LOW] + half)
        out = length(x, y)
        window = bearing_of(x, y), elevation_of(out, z - half), elevation_of(out, z + half)
        verdict = _look(view, window, out, radius + doubt_at(out), voxels[k, HIGH] < highest_floor(view.floor, out))
        if verdict == _AGREES:
            voxels[k, EVIDENCE], voxels[k, LAST_HIT] = min(voxels[k, EVIDENCE] + 1, SOLID), tick
        elif verdict == _CLEAR:
            voxels[k, EVIDENCE] = 0.0
        elif verdict == _GAPPY:
            if out > _SURELY_MEASURED and is_within(wakes, voxels[k, X], voxels[k, Y]) and _is_watched(view, window):
                voxels[k, EVIDENCE] = 0.0
            elif _is_pierced(view, window, (x, y, z), half, radius):
                voxels[k, EVIDENCE] -= _SPARSE_MISS
