"""The way out when the optimiser makes no progress: the planner's own arcs, one at a time."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import TICK, Array
from lsb_cbf_controller.planning.route.knots import knot_arc
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import free_time


def creep_along(knots: Array, limits: Limits, seconds: float) -> tuple[Array, Array]:
    """Twists (n, 2) that drive whole arcs exactly, each from rest to rest, until `seconds` are used.

    With them comes the knot (n,) that each twist has left. The arcs are certified above the guard's floor and
    every stop lies on them, so the guard has no ground to refuse these twists.
    """
    twists, left = [np.zeros((0, 2))], [np.zeros(0)]
    for k in range(len(knots) - 1):
        forward, turn, _ = knot_arc(knots, k)
        # A half sine over T seconds peaks at π/2 times the mean speed, and at π²/2T times it in acceleration.
        ramp = math.pi * math.sqrt(
            max(abs(forward) / min(limits.accel, limits.decel), abs(turn) / limits.turn_accel) / 2
        )
        ticks = math.ceil(max(ramp, math.pi / 2 * free_time(limits, forward, turn)) / TICK) + 1
        shares = np.sin(np.linspace(0, math.pi, ticks + 1)[1:]).round(12)
        twists.append(np.outer(shares / shares.sum() / TICK, (forward, turn)) if ticks > 1 else np.zeros((1, 2)))
        left.append(np.full(len(twists[-1]), k))
        seconds -= ticks * TICK
        if seconds <= 0:
            break
    return np.vstack(twists), np.concatenate(left)
