"""The twists by which this base does simple things, with no route and no solver."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.planar import into, put, wrapped
from lsb_cbf_controller.geometry.pose import OMEGA, TICK, YAW, Array, Pair, Triple, V, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import free_time, reachable

_EFFORT = 0.7
"""The share of an acceleration limit that is counted on."""
_STEEPEST = 1.0
"""Radians at which a line is approached, at most."""
_ANSWER = 0.15
"""Seconds in which a small error of heading is mended."""
_STEPS = 5


@kernel
def within_limits(limits: Limits, v: float, omega: float) -> Pair:
    """A twist that the base can hold. One that is too fast keeps its arc."""
    v = v if limits.reverse_speed else max(v, 0.0)
    excess = max(free_time(limits, v, omega), 1.0)
    return v / excess, omega / excess


@kernel
def closing_speed(gap: float, accel: float) -> float:
    """The speed, along a way or a turn, from which braking gently ends just at `gap`. It has the gap's sign."""
    step = _EFFORT * accel * TICK / 2
    return math.copysign(min(math.sqrt(2 * _EFFORT * accel * abs(gap) + step * step) - step, abs(gap) / TICK), gap)


@kernel
def speed_on_bends(limits: Limits, radius: float) -> float:
    """The speed at which the base can swing from one bend of this radius into the opposite one."""
    return radius * min(0.6 * limits.turn_rate, math.sqrt(limits.turn_accel) / 2)


@kernel
def toward_line(limits: Limits, pose: Triple, line: Triple, v: float, radius: float) -> Pair:
    """The twist at the speed `v` that joins the line through a pose, by bends of about this radius."""
    _, aside = into(pose[X] - line[X], pose[Y] - line[Y], math.cos(line[YAW]), math.sin(line[YAW]))
    heading = wrapped(pose[YAW] - line[YAW])
    aside += v * math.sin(heading) * _ANSWER
    settling = max(radius / 6, 2 * _ANSWER * abs(v))
    slope = min(math.sqrt(2 * abs(aside) / radius), abs(aside) / settling, _STEEPEST)
    error = -math.copysign(slope, aside * v) - heading
    omega = min(abs(error) / _ANSWER, abs(closing_speed(error, limits.turn_accel)), limits.turn_rate)
    return v, math.copysign(omega, error)


@kernel
def lesser_twists(limits: Limits, last: Pair, wanted: Pair, reach: float) -> Array:
    """Twists (n, 3) that can follow `last`, from the nearest to `wanted` down to the nearest to rest.

    The third column is the square of the speed at which each parts from the wanted one, a reach from the axle.
    """
    most, least = reachable(limits, last, wanted[V], wanted[OMEGA]), reachable(limits, last, 0.0, 0.0)
    speeds, turns = (_STEPS if most[V] != least[V] else 1), (_STEPS if most[OMEGA] != least[OMEGA] else 1)
    twists = np.empty((speeds * turns, 3))
    for k in range(len(twists)):
        v = most[V] + (least[V] - most[V]) * (k // turns) / (_STEPS - 1)
        omega = most[OMEGA] + (least[OMEGA] - most[OMEGA]) * (k % turns) / (_STEPS - 1)
        put(twists, k, (v, omega, (v - wanted[V]) ** 2 + (reach * (omega - wanted[OMEGA])) ** 2))
    return twists
