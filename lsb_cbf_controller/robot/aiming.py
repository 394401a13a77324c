"""The twists by which this base does simple things, with no route and no solver."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.planar import clipped, into, put, wrapped
from lsb_cbf_controller.geometry.pose import OMEGA, SIDE, TICK, YAW, Array, Pair, Triple, V, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import NO_ARC, blended, travel
from lsb_cbf_controller.robot.controls import reachable
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import drivable, free_time, sharpest_turn, slides, steers

_EFFORT = 0.7
"""The share of an acceleration limit that is counted on."""
_STEEPEST = 1.0
"""Radians at which a line is approached, at most."""
_ANSWER = 0.15
"""Seconds in which a small error of heading is mended."""
_STEPS = 5
_HEADING_GAIN = 3.0
"""1/s: the turn rate for each radian by which a pursuer's heading is off."""
_SETTLING_REACHES, _SETTLING_SECONDS, _SETTLING_RADII = 0.6, 0.35, 0.6
"""A sideways error decays over so many reaches, seconds of travel or turning radii, whichever is longest."""


@kernel
def within_limits(limits: Limits, twist: Triple) -> Triple:
    """A twist that the base can hold. One that is too fast keeps its arc."""
    v, omega, vy = drivable(limits, twist)
    excess = max(free_time(limits, (v, omega, vy)), 1.0)
    return v / excess, omega / excess, vy / excess


@kernel
def closing_speed(gap: float, accel: float) -> float:
    """The speed, along a way or a turn, from which braking gently ends just at `gap`. It has the gap's sign."""
    step = _EFFORT * accel * TICK / 2
    return math.copysign(min(math.sqrt(2 * _EFFORT * accel * abs(gap) + step * step) - step, abs(gap) / TICK), gap)


@kernel
def speed_on_bends(limits: Limits, radius: float) -> float:
    """The speed at which the base can swing from one bend of this radius into the opposite one."""
    return radius * min(0.6 * limits.turn_rate, math.sqrt(limits.turn_accel) / 2, radius * limits.steering_rate / 2)


@kernel
def toward_line(limits: Limits, pose: Triple, line: Triple, v: float, radius: float) -> Triple:
    """The twist at the speed `v` that joins the line through a pose, by bends of about this radius."""
    radius = max(radius, 1.5 / limits.curvature)
    _, aside = into(pose[X] - line[X], pose[Y] - line[Y], math.cos(line[YAW]), math.sin(line[YAW]))
    heading = wrapped(pose[YAW] - line[YAW])
    aside += v * math.sin(heading) * _ANSWER
    settling = max(radius / 6, 2 * _ANSWER * abs(v))
    slope = min(math.sqrt(2 * abs(aside) / radius), abs(aside) / settling, _STEEPEST)
    error = -math.copysign(slope, aside * v) - heading
    omega = min(abs(error) / _ANSWER, abs(closing_speed(error, _turn_accel_at(limits, v))), limits.turn_rate)
    return v, math.copysign(min(omega, sharpest_turn(limits, v)), error), 0.0


@kernel
def _turn_accel_at(limits: Limits, v: float) -> float:
    return min(limits.turn_accel, abs(v) * limits.steering_rate) if steers(limits) else limits.turn_accel


@kernel
def toward_point(limits: Limits, ahead: float, aside: float, pace: float, fastest: float) -> Triple:
    """The twist that pursues a point, at a share of the top speed and no more than `fastest` m/s.

    At a pace below 0 it reverses, and the point is given as seen facing backward.
    """
    gear, error = math.copysign(1.0, pace), math.atan2(aside, ahead)
    top = abs(pace) * (limits.speed if pace > 0 else limits.reverse_speed)
    facing = clipped(1.4 * math.cos(error) + 0.2, 0.5 if steers(limits) else 0.0, 1.0)
    v, vy = min(top * facing, fastest), 0.0
    if slides(limits):
        vy = min(abs(pace) * limits.side_speed, fastest) * math.sin(error)
    omega = min(_HEADING_GAIN * abs(error), math.sqrt(0.9 * _turn_accel_at(limits, v) * abs(error)), limits.turn_rate)
    return gear * v, math.copysign(min(omega, sharpest_turn(limits, v)), error), gear * vy


@kernel
def mending(limits: Limits, reach: float, twist: Triple) -> Pair:
    """How the base can mend a sideways error while it keeps to a twist: how freely, from 0 to 1; and by how many
    radians it heads back for each reach that it is off, unless it slides back."""
    speed = travel(twist)
    freedom = speed / (speed + 0.5 * reach * abs(twist[OMEGA]) + 0.05 * reach)
    if slides(limits):
        return freedom, 0.0
    reaches = max(_SETTLING_REACHES, _SETTLING_SECONDS * speed / reach, _SETTLING_RADII / limits.curvature / reach)
    return freedom, math.copysign(freedom, twist[V]) / reaches


@kernel
def lesser_twists(limits: Limits, last: Triple, wanted: Triple, reach: float) -> Array:
    """Twists (n, 4) that can follow `last`, from the nearest to `wanted` down to the nearest to rest.

    The last column is the square of the speed at which each parts from the wanted one, a reach from the axle.
    """
    most, least = reachable(limits, last, wanted), reachable(limits, last, NO_ARC)
    steps = _STEPS if most[SIDE] == least[SIDE] else _STEPS - 2
    speeds, turns = (steps if most[V] != least[V] else 1), (steps if most[OMEGA] != least[OMEGA] else 1)
    twists = np.empty((speeds * turns * (steps if most[SIDE] != least[SIDE] else 1), 4))
    for k in range(len(twists)):
        v = blended(most, least, k // turns % speeds / (steps - 1))[V]
        omega = blended(most, least, k % turns / (steps - 1))[OMEGA]
        vy = blended(most, least, k // (turns * speeds) / (steps - 1))[SIDE]
        v, omega, vy = reachable(limits, last, (v, omega, vy))
        apart = (v - wanted[V]) ** 2 + (reach * (omega - wanted[OMEGA])) ** 2 + (vy - wanted[SIDE]) ** 2
        put(twists, k, (v, omega, vy, apart))
    return twists
