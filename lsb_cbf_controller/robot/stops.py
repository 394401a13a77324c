"""The ways in which a base can come to rest, as twists (n, 2), a tick each."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import OMEGA, TICK, Array, Pair, V
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import reachable


@kernel
def ticks_to_stop(limits: Limits, twist: Pair) -> float:
    """The fewest ticks in which a twist can be brought to rest."""
    return max(abs(twist[V]) / limits.decel, abs(twist[OMEGA]) / limits.turn_accel) / TICK


@kernel
def stop_on_arc(limits: Limits, twist: Pair) -> Array:
    """A twist, then the hardest braking that stays on its arc. The last row is rest."""
    ticks = ticks_to_stop(limits, twist)
    twists = np.zeros((math.ceil(ticks) + 1, 2))
    for k in range(len(twists) - 1):
        twists[k, V], twists[k, OMEGA] = twist[V] * (1 - k / ticks), twist[OMEGA] * (1 - k / ticks)
    return twists


@kernel
def stop_on_path(limits: Limits, twist: Pair, path: Array) -> Array:
    """A twist, then the hardest braking that still steers along the twists of `path[1:]`. The last row is rest."""
    steered = 2 * math.ceil(ticks_to_stop(limits, twist))
    twists = np.empty((steered, 2))
    count, along, pace = 0, 1.0, 1.0
    while count < steered and pace > 0:
        twists[count, V], twists[count, OMEGA] = twist
        count += 1
        row, slowest = min(int(along + pace / 2), len(path) - 1), 0.0
        for channel, accel in enumerate((limits.decel, limits.turn_accel)):
            least = math.copysign(1.0, path[row, channel]) * twist[channel] - accel * TICK
            if least > 0:
                slowest = max(slowest, least / abs(path[row, channel]))
        pace = min(slowest, pace)
        twist = reachable(limits, twist, pace * path[row, V], pace * path[row, OMEGA])
        along += pace
    return np.vstack((twists[:count], stop_on_arc(limits, twist)))


@kernel
def arc_to_rest(limits: Limits, twist: Pair, held: float) -> Pair:
    """The one arc that `stop_on_arc` drives, when its first twist is held for `held` seconds more."""
    ticks = ticks_to_stop(limits, twist)
    count = math.ceil(ticks)
    seconds = held + (TICK * count * (1 - (count - 1) / (2 * ticks)) if count else 0.0)
    return twist[V] * seconds, twist[OMEGA] * seconds
