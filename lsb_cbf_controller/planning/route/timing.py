"""How fast each part of a path may be driven.

Progress along a path is measured in seconds at full speed, and the *rate* of progress runs from 0 to 1. The
twist is the rate times the arc's full twist, so for each of v and omega

    acceleration = rate² * d(full twist)/d(progress) + full twist * d(rate)/dt
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, nearest, point_travel
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.pose import TICK, Array, Twist
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.route.knots import FLOOR, PASSED, knot_arc
from lsb_cbf_controller.planning.space import WAYPOINT_RADIUS, Space, top_point_speed
from lsb_cbf_controller.robot.arcs import pose_at
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import free_time
from lsb_cbf_controller.robot.stops import arc_to_rest

PROGRESS, FULL_V, FULL_OMEGA, V_SLOPE, OMEGA_SLOPE, TOP = range(6)
"""A schedule's columns, a row for each knot: its progress; the full twist of the arc that leaves it, and that
twist's slope; and the highest rate², from which the robot can still slow down for all that follows."""

EFFORT = 0.85
"""The share of the acceleration limits that a schedule uses. The rest is for feedback."""
_CORNER_SECONDS = 2 * TICK
"""A jump in twist must be made up within this time."""
_SLOWEST = 0.02


@kernel
def rate_change(limits: Limits, schedule: Array, k: int, rate: float, sense: float) -> float:
    """The fastest that the rate may rise (sense 1) or fall (sense -1), a second, on a schedule's arc."""
    most = 1 / TICK
    for channel, accel in enumerate((limits.accel if sense > 0 else limits.decel, limits.turn_accel)):
        full, slope = schedule[k, FULL_V + channel], schedule[k, V_SLOPE + channel]
        spare = EFFORT * accel - sense * math.copysign(1.0, full) * slope * rate * rate
        most = min(most, min(max(spare, 0.1 * accel), EFFORT * accel) / abs(full))
    return most


@kernel
def timed(space: Space, knots: Array) -> Array:
    """The schedule (n, 6) of a path that ends at rest."""
    limits, schedule = space.limits, np.zeros((len(knots), TOP + 1))
    for k in range(len(knots) - 1):
        forward, turn, _ = knot_arc(knots, k)
        forward = forward if limits.reverse_speed else max(forward, 0.0)
        seconds = max(free_time(limits, forward, turn), 1e-6)
        schedule[k + 1, PROGRESS] = schedule[k, PROGRESS] + seconds
        schedule[k, FULL_V], schedule[k, FULL_OMEGA] = forward / seconds, turn / seconds
        point_speed, floor = (point_travel(space.body, forward, turn)) / seconds, knots[k, FLOOR]
        room = nearest(space.tree, space.body, pose_at(knots, k), floor + point_speed * TICK)[VALUE] - floor
        top = min(top_point_speed(room, space.reach) / point_speed, 1.0)
        if k and knots[k, PASSED] > knots[k - 1, PASSED]:
            top = min(top, WAYPOINT_RADIUS / TICK * seconds / abs(forward))  # so that a tick falls near the waypoint
        for channel, accel in enumerate((min(limits.accel, limits.decel), limits.turn_accel)):
            if k:
                jump = schedule[k, FULL_V + channel] - schedule[k - 1, FULL_V + channel]
                slope = 2 * jump / (schedule[k + 1, PROGRESS] - schedule[k - 1, PROGRESS])
                schedule[k - 1, V_SLOPE + channel] += slope / 2
                schedule[k, V_SLOPE + channel] += slope / 2
                corner = EFFORT * accel * _CORNER_SECONDS / abs(jump)
                top = min(top, corner, max(math.sqrt(EFFORT * accel / abs(slope)), corner / 4))
        schedule[k, TOP] = top * top
    _brake_in_time(limits, schedule)
    return schedule


@kernel
def allow_for_stalls(space: Space, knots: Array, schedule: Array) -> None:
    """Slow a schedule down to where the guard accepts it from a base that may hold a command, and so leave the path."""
    for k in range(len(knots) - 1):
        pose, floor = pose_at(knots, k), knots[k, FLOOR]
        room = nearest(space.tree, space.body, pose, floor + space.roomy / 4)[VALUE] - floor
        rate = math.sqrt(schedule[k, TOP])
        while rate > _SLOWEST:
            twist = (rate * schedule[k, FULL_V], rate * schedule[k, FULL_OMEGA])
            forward, turn = arc_to_rest(space.limits, twist, space.limits.stall)
            if arc_is_clear(space.tree, space.body, pose, forward, turn, floor + max(room, 0.0) / 4):
                break
            rate *= 0.85
        schedule[k, TOP] = rate * rate
    _brake_in_time(space.limits, schedule)


@kernel
def _brake_in_time(limits: Limits, schedule: Array) -> None:
    for k in range(len(schedule) - 2, -1, -1):
        later, seconds = schedule[k + 1, TOP], schedule[k + 1, PROGRESS] - schedule[k, PROGRESS]
        fall = rate_change(limits, schedule, k, math.sqrt(later), -1.0)
        schedule[k, TOP] = min(schedule[k, TOP], later + 2 * seconds * fall)


@kernel
def durations(space: Space, schedule: Array, entry: Twist) -> Array:
    """Seconds that each arc takes for a robot that enters the path at `entry`."""
    seconds, rate = np.empty(len(schedule) - 1), free_time(space.limits, entry.v, entry.omega)
    for k in range(len(seconds)):
        span = schedule[k + 1, PROGRESS] - schedule[k, PROGRESS]
        rise = rate_change(space.limits, schedule, k, rate, 1.0)
        later = math.sqrt(min(rate * rate + 2 * span * rise, schedule[k + 1, TOP]))
        # A long arc between two slow corners is faster in its middle.
        peak = min(math.sqrt(span * rise), 1.0)
        seconds[k], rate = 2 * span / max(rate + later, peak if rate + later < peak / 2 else 0.0), later
    return seconds
