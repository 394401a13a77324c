"""Where twists lead. A twist that is held is an arc: its forward travel, its turn and its sideways travel."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lsb_cbf_controller.geometry.planar import into, length
from lsb_cbf_controller.geometry.pose import (
    FORWARD,
    SIDE,
    TICK,
    TURN,
    YAW,
    Array,
    Triple,
    X,
    Y,
    arc_end,
)
from lsb_cbf_controller.jit import kernel

advance = kernel(arc_end)
NO_ARC = (0.0, 0.0, 0.0)


@kernel
def pose_at(rows: Array, k: int) -> Triple:
    """The pose in a table whose first columns are x, y and yaw."""
    return rows[k, X], rows[k, Y], rows[k, YAW]


@kernel
def arc_at(rows: Array, k: int, first: int) -> Triple:
    """The arc or the twist in a table, from a column on."""
    return rows[k, first + FORWARD], rows[k, first + TURN], rows[k, first + SIDE]


@kernel
def scaled(arc: Triple, factor: float) -> Triple:
    """A share of an arc, or the arc of a twist over so many seconds."""
    return arc[FORWARD] * factor, arc[TURN] * factor, arc[SIDE] * factor


@kernel
def blended(first: Triple, second: Triple, share: float) -> Triple:
    """The twist that lies a share of the way from one to another."""
    (v, omega, vy), (next_v, next_omega, next_vy) = first, second
    return v + share * (next_v - v), omega + share * (next_omega - omega), vy + share * (next_vy - vy)


@kernel
def travel(arc: Triple) -> float:
    """How far the reference point goes along an arc, or how fast at a twist."""
    return length(arc[FORWARD], arc[SIDE])


@kernel
def rollout(pose: Triple, twists: Array) -> Array:
    """The pose (n, 3) after each twist (n, 3), a tick each."""
    poses = np.empty((len(twists), 3))
    for k in range(len(twists)):
        pose = advance(pose, scaled(arc_at(twists, k, 0), TICK))
        poses[k, X], poses[k, Y], poses[k, YAW] = pose
    return poses


@kernel
def arc_between(start: Triple, end: Triple) -> Triple:
    """The arc that joins two poses, whether or not a base can drive it."""
    half = (end[YAW] - start[YAW]) / 2
    middle, lengthening = start[YAW] + half, half / math.sin(half) if abs(half) > 1e-9 else 1.0
    ahead, aside = into(end[X] - start[X], end[Y] - start[Y], math.cos(middle), math.sin(middle))
    return ahead * lengthening, 2 * half, aside * lengthening


@kernel
def arc_to(pose: Triple, x: float, y: float, gear: float) -> Triple:
    """The arc from a pose through a point, forward (gear 1) or in reverse (gear -1), that does not slide."""
    ahead, aside = into(x - pose[X], y - pose[Y], gear * math.cos(pose[YAW]), gear * math.sin(pose[YAW]))
    half = math.atan2(aside, ahead)
    return gear * length(ahead, aside) * (half / math.sin(half) if abs(half) > 1e-9 else 1.0), 2 * half, 0.0


def short_arc(yaw: Any, forward: Any, turn: Any, side: Any = 0) -> tuple[Any, Any, Any]:
    """What one tick's arc adds to a pose, for CasADi's symbols. The chord is a series, which has no 0/0."""
    shortening, middle = 1 - turn**2 / 24, yaw + turn / 2
    ahead, aside, cos, sin = forward * shortening, side * shortening, middle.cos(), middle.sin()
    return ahead * cos - aside * sin, ahead * sin + aside * cos, turn
