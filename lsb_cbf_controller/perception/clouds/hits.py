"""Kernels that turn the hits of a picture into voxels: one for each plumb stretch of a column."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.points import is_near
from lsb_cbf_controller.geometry.planar import foot, into, length, put
from lsb_cbf_controller.geometry.pose import YAW, Array, X, Y
from lsb_cbf_controller.geometry.tree import RADIUS, X0, X1, Y0, Y1
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.clouds.floor import levelled
from lsb_cbf_controller.perception.clouds.picture import (
    MAPPED_HIT,
    MOVING_HIT,
    OUT,
    SOLID_HIT,
    SORT,
    UNUSED,
    Z,
    doubt_at,
)
from lsb_cbf_controller.perception.clouds.reader import View
from lsb_cbf_controller.perception.clouds.sorting import UPRIGHT
from lsb_cbf_controller.perception.evidence import LAST_HIT, UNCONFIRMED_TICKS

LOW, HIGH, VOXEL_COLUMNS = range(LAST_HIT + 1, LAST_HIT + 4)
"""After a point's columns: the heights between which it has been hit."""
LEANS = 0.15
"""Metres by which an upright stretch may be offset from the one that it stands on, as a chest is from the legs."""


@kernel
def is_within(capsules: Array, x: float, y: float) -> bool:
    """Whether a point is in any of the capsules (n, 5)."""
    for k in range(len(capsules)):
        u, v, _ = foot(x, y, capsules[k, X0], capsules[k, Y0], capsules[k, X1], capsules[k, Y1])
        if u * u + v * v < capsules[k, RADIUS] ** 2:
            return True
    return False


@kernel
def _stretch(returns: Array, first: int) -> tuple[int, float, float]:
    """Where the hits end that are plumb above one, and their mean place."""
    end, x, y, within = first + 1, returns[first, X], returns[first, Y], doubt_at(returns[first, OUT])
    while end < len(returns) and returns[end, SORT] == SOLID_HIT and returns[end, Z] > returns[end - 1, Z]:
        dx, dy = returns[end, X] - x, returns[end, Y] - y
        if length(dx, dy) > within:
            break
        end += 1
        x, y = x + dx / (end - first), y + dy / (end - first)
    return end, x, y


@kernel
def _lower_end(returns: Array, first: int) -> float:
    """A stretch's lowest z. At a surface's side, the returns below it may have been taken for flying pixels."""
    k, within = first, doubt_at(returns[first, OUT])
    while k and returns[k - 1, SORT] == UNUSED and returns[k - 1, Z] < returns[k, Z]:
        if length(returns[k - 1, X] - returns[first, X], returns[k - 1, Y] - returns[first, Y]) > within:
            break
        k -= 1
    return float(returns[k, Z])


@kernel
def place_hits(view: View, walls: Array, slack: float, movers: Array, tick: float) -> Array:
    """Mark the hits on the map and in the capsules of movers. Returns the voxels of all that are not on the map.

    What is upright reaches down through what it stands on, so a head that is out of view goes when the legs have gone.
    """
    returns, cos, sin = view.returns, math.cos(view.place[YAW]), math.sin(view.place[YAW])
    fresh, count, end = np.empty((len(returns), VOXEL_COLUMNS)), 0, 0
    foot_x, foot_y, foot_z = np.inf, np.inf, 0.0
    while end < len(returns):
        first, end = end, end + 1
        if returns[first, SORT] != SOLID_HIT:
            foot_x = np.inf
            continue
        end, x, y = _stretch(returns, first)
        ahead, left, high = levelled(view.floor, x, y, returns[end - 1, Z])
        low = high - returns[end - 1, Z] + _lower_end(returns, first)
        if length(x - foot_x, y - foot_y) > LEANS or low < foot_z:
            foot_x, foot_y, foot_z = x, y, low
        u, v = into(ahead, left, cos, -sin)
        x, y, hit_at = view.place[X] + u, view.place[Y] + v, tick
        if is_near(walls, x, y, slack + doubt_at(returns[first, OUT])):
            returns[first:end, SORT] = MAPPED_HIT
            continue
        if is_within(movers, x, y):  # It is stale already, so the guard heeds it only until the next cloud.
            returns[first:end, SORT], hit_at = MOVING_HIT, tick - UNCONFIRMED_TICKS
        put(fresh, count, (x, y, 1.0, hit_at, foot_z if high - low >= UPRIGHT else low, high))
        count += 1
    return fresh[:count]
