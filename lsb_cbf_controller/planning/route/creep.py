"""The way out when the optimiser makes no progress: the planner's own arcs, one at a time."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.pose import REST, TICK, TURN, Array, Triple
from lsb_cbf_controller.planning.route.knots import knot_arc
from lsb_cbf_controller.robot.arcs import NO_ARC, travel
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import drivable, free_time
from lsb_cbf_controller.robot.steering import twists_to_steer


def creep_along(knots: Array, limits: Limits, seconds: float) -> tuple[Array, Array]:
    """Twists (n, 3) that drive whole arcs exactly, each from rest to rest, until `seconds` are used.

    With them comes the knot (n,) that each twist has left. The arcs are certified above the guard's floor and
    every stop lies on them, so the guard has no ground to refuse these twists.
    """
    twists, left, last = [np.zeros((0, 3))], [np.zeros(0)], NO_ARC
    for k in range(len(knots) - 1):
        arc = drivable(limits, knot_arc(knots, k))
        steering = twists_to_steer(limits, last, arc)
        driving = _half_sine(limits, (*(arc - TICK * steering.sum(axis=0)).tolist(),))
        twists.append(np.vstack([steering, driving]))
        left.append(np.full(len(twists[-1]), k))
        last, seconds = arc, seconds - len(twists[-1]) * TICK
        if seconds <= 0:
            break
    return np.vstack([*twists, REST]), np.concatenate([*left, left[-1][-1:]])


def _half_sine(limits: Limits, arc: Triple) -> Array:
    """Over T seconds it peaks at π/2 times the mean speed, and at π²/2T times it in acceleration."""
    along, turn = travel(arc) / min(limits.accel, limits.decel), abs(arc[TURN]) / limits.turn_accel
    ticks = math.ceil(max(math.pi * math.sqrt(max(along, turn) / 2), math.pi / 2 * free_time(limits, arc)) / TICK)
    shares = np.sin(np.linspace(0, math.pi, max(ticks, 1) + 2)[1:-1])
    return np.outer(shares / shares.sum() / TICK, arc)
