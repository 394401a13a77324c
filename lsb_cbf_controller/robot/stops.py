"""The ways in which a base can come to rest, as twists (n, 3), a tick each."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.planar import put
from lsb_cbf_controller.geometry.pose import OMEGA, SIDE, TICK, Array, Triple, V
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import NO_ARC, arc_at, scaled
from lsb_cbf_controller.robot.controls import reachable
from lsb_cbf_controller.robot.facts import Limits


@kernel
def ticks_to_stop(limits: Limits, twist: Triple) -> float:
    """The fewest ticks in which a twist can be brought to rest."""
    return max(max(abs(twist[V]), abs(twist[SIDE])) / limits.decel, abs(twist[OMEGA]) / limits.turn_accel) / TICK


@kernel
def stop_on_arc(limits: Limits, twist: Triple) -> Array:
    """A twist, then the hardest braking that stays on its arc. The last row is rest."""
    ticks = ticks_to_stop(limits, twist)
    twists = np.zeros((math.ceil(ticks) + 1, 3))
    for k in range(len(twists) - 1):
        put(twists, k, scaled(twist, 1 - k / ticks))
    return twists


@kernel
def stop_on_path(limits: Limits, twist: Triple, path: Array) -> Array:
    """A twist, then the hardest braking that still steers along the twists of `path[1:]`. The last row is rest."""
    steered = 2 * math.ceil(ticks_to_stop(limits, twist))
    twists = np.empty((steered, 3))
    count, along, pace = 0, 1.0, 1.0
    # A stop ends at its first rest, since a car's wheels do not stay turned through one.
    while count < steered and pace > 0 and twist != NO_ARC:
        put(twists, count, twist)
        count += 1
        row, slowest = min(int(along + pace / 2), len(path) - 1), 0.0
        for part, accel in enumerate((limits.decel, limits.turn_accel, limits.decel)):
            least = math.copysign(1.0, path[row, part]) * twist[part] - accel * TICK
            if least > 0:
                slowest = max(slowest, least / abs(path[row, part]))
        pace = min(slowest, pace)
        twist = reachable(limits, twist, scaled(arc_at(path, row, 0), pace))
        along += pace
    return np.vstack((twists[:count], stop_on_arc(limits, twist)))


@kernel
def arc_to_rest(limits: Limits, twist: Triple, held: float) -> Triple:
    """The one arc that `stop_on_arc` drives, when its first twist is held for `held` seconds more."""
    ticks = ticks_to_stop(limits, twist)
    count = math.ceil(ticks)
    return scaled(twist, held + (TICK * count * (1 - (count - 1) / (2 * ticks)) if count else 0.0))
