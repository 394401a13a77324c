"""How fast each part of a path may be driven.

Progress along a path is measured in seconds at full speed, and the *rate* of progress runs from 0 to 1. The
twist is the rate times the arc's full twist, so for each of its parts

    acceleration = rate² * d(full twist)/d(progress) + full twist * d(rate)/dt
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, nearest, point_travel
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.pose import TICK, Array, Triple
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.route.knots import FLOOR, PASSED, knot_arc
from lsb_cbf_controller.planning.space import WAYPOINT_RADIUS, Space, top_point_speed
from lsb_cbf_controller.robot.arcs import arc_at, pose_at, scaled, travel
from lsb_cbf_controller.robot.facts import Limits
from lsb_cbf_controller.robot.limits import drivable, free_time
from lsb_cbf_controller.robot.steering import speed_while_steering, steering_seconds
from lsb_cbf_controller.robot.stops import arc_to_rest

PROGRESS, FULL, SLOPE, TOP = 0, 1, 4, 7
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
    along = limits.accel if sense > 0 else limits.decel
    for part, accel in enumerate((along, limits.turn_accel, along)):
        full, slope = schedule[k, FULL + part], schedule[k, SLOPE + part]
        spare = EFFORT * accel - sense * math.copysign(1.0, full) * slope * rate * rate
        most = min(most, min(max(spare, 0.1 * accel), EFFORT * accel) / abs(full))
    return most


@kernel
def timed(space: Space, knots: Array) -> Array:
    """The schedule (n, 8) of a path that ends at rest."""
    limits, schedule = space.limits, np.zeros((len(knots), TOP + 1))
    for k in range(len(knots) - 1):
        arc = drivable(limits, knot_arc(knots, k))
        seconds = max(free_time(limits, arc), 1e-6)
        schedule[k + 1, PROGRESS] = schedule[k, PROGRESS] + seconds
        for part in range(3):
            schedule[k, FULL + part] = arc[part] / seconds
        point_speed, floor = point_travel(space.body, arc) / seconds, knots[k, FLOOR]
        room = nearest(space.tree, space.body, pose_at(knots, k), floor + point_speed * TICK)[VALUE] - floor
        top = min(top_point_speed(room, space.reach) / point_speed, 1.0)
        if k and knots[k, PASSED] > knots[k - 1, PASSED]:
            top = min(top, WAYPOINT_RADIUS / TICK * seconds / travel(arc))  # so that a tick falls near the waypoint
        schedule[k, TOP] = min(top, _rate_at_corner(limits, schedule, k) if k else 1.0) ** 2
    _brake_in_time(limits, schedule)
    return schedule


@kernel
def _rate_at_corner(limits: Limits, schedule: Array, k: int) -> float:
    """The highest at which the base can go from the arc before a knot to the next. It adds to their slopes."""
    before, after = arc_at(schedule, k - 1, FULL), arc_at(schedule, k, FULL)
    span, along = (schedule[k + 1, PROGRESS] - schedule[k - 1, PROGRESS]) / 2, min(limits.accel, limits.decel)
    top = speed_while_steering(limits, before, after) / travel(after)
    top = min(top, max(EFFORT * span / steering_seconds(limits, before, after), _SLOWEST))
    for part, accel in enumerate((along, limits.turn_accel, along)):
        jump = after[part] - before[part]
        schedule[k - 1, SLOPE + part] += jump / span / 2
        schedule[k, SLOPE + part] += jump / span / 2
        corner = EFFORT * accel * _CORNER_SECONDS / abs(jump)
        top = min(top, corner, max(math.sqrt(EFFORT * accel * span / abs(jump)), corner / 4))
    return top


@kernel
def allow_for_stalls(space: Space, knots: Array, schedule: Array) -> None:
    """Slow a schedule down to where the guard accepts it from a base that may hold a command, and so leave the path."""
    for k in range(len(knots) - 1):
        pose, floor = pose_at(knots, k), knots[k, FLOOR]
        room = nearest(space.tree, space.body, pose, floor + space.roomy / 4)[VALUE] - floor
        rate = math.sqrt(schedule[k, TOP])
        while rate > _SLOWEST:
            arc = arc_to_rest(space.limits, scaled(arc_at(schedule, k, FULL), rate), space.limits.stall)
            if arc_is_clear(space.tree, space.body, pose, arc, floor + max(room, 0.0) / 4):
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
def durations(space: Space, schedule: Array, entry: Triple) -> Array:
    """Seconds that each arc takes for a robot that enters the path at `entry`."""
    seconds, rate = np.empty(len(schedule) - 1), free_time(space.limits, entry)
    for k in range(len(seconds)):
        span = schedule[k + 1, PROGRESS] - schedule[k, PROGRESS]
        rise = rate_change(space.limits, schedule, k, rate, 1.0)
        later = math.sqrt(min(rate * rate + 2 * span * rise, schedule[k + 1, TOP]))
        # A long arc between two slow corners is faster in its middle.
        peak = min(math.sqrt(span * rise), 1.0)
        seconds[k], rate = 2 * span / max(rate + later, peak if rate + later < peak / 2 else 0.0), later
    return seconds
