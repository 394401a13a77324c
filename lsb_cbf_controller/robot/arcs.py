"""Where twists lead. A twist that is held is an arc, which is written as its forward travel and its turn."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lsb_cbf_controller.geometry.planar import into, length
from lsb_cbf_controller.geometry.pose import OMEGA, TICK, YAW, Array, Pair, Triple, V, X, Y, arc_end
from lsb_cbf_controller.jit import kernel

advance = kernel(arc_end)


@kernel
def pose_at(rows: Array, k: int) -> Triple:
    """The pose in a table whose first columns are x, y and yaw."""
    return rows[k, X], rows[k, Y], rows[k, YAW]


@kernel
def rollout(pose: Triple, twists: Array) -> Array:
    """The pose (n, 3) after each twist (n, 2), a tick each."""
    poses = np.empty((len(twists), 3))
    for k in range(len(twists)):
        pose = advance(pose, twists[k, V] * TICK, twists[k, OMEGA] * TICK)
        poses[k, X], poses[k, Y], poses[k, YAW] = pose
    return poses


@kernel
def arc_between(start: Triple, end: Triple) -> Triple:
    """Forward travel and turn of the arc that comes nearest to joining two poses, and how far it misses sideways."""
    half = (end[YAW] - start[YAW]) / 2
    middle = start[YAW] + half
    chord, slip = into(end[X] - start[X], end[Y] - start[Y], math.cos(middle), math.sin(middle))
    return chord * (half / math.sin(half) if abs(half) > 1e-9 else 1.0), 2 * half, slip


@kernel
def arc_to(pose: Triple, x: float, y: float, gear: float) -> Pair:
    """The arc from a pose through a point, forward (gear 1) or in reverse (gear -1)."""
    ahead, aside = into(x - pose[X], y - pose[Y], gear * math.cos(pose[YAW]), gear * math.sin(pose[YAW]))
    half = math.atan2(aside, ahead)
    return gear * length(ahead, aside) * (half / math.sin(half) if abs(half) > 1e-9 else 1.0), 2 * half


def short_arc(yaw: Any, forward: Any, turn: Any) -> tuple[Any, Any, Any]:
    """What one tick's arc adds to a pose, for CasADi's symbols. The chord is a series, which has no 0/0."""
    chord, middle = forward * (1 - turn**2 / 24), yaw + turn / 2
    return chord * middle.cos(), chord * middle.sin(), turn
