"""What a way of driving the next seconds costs, in seconds: the time still to go, and nearness to movers and walls.

A way is given as its poses (STAGES, 3) at the end of each stage.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, clearance_at, corner_contact
from lsb_cbf_controller.clearance.forecasts import forecast
from lsb_cbf_controller.geometry.footprint import ROUNDING, SIZE
from lsb_cbf_controller.geometry.mover import GIRTH, VX, VY
from lsb_cbf_controller.geometry.planar import foot, into, length, wrapped
from lsb_cbf_controller.geometry.pose import YAW, Array, Pair, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.passing.guide import abreast, point_at, way_left
from lsb_cbf_controller.planning.passing.tactics import STAGE, STAGES
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.arcs import pose_at
from lsb_cbf_controller.robot.limits import turning_time

_COURTESY = 0.55
"""Metres that a mover is given, where there is room."""
_CROWDING, _TOUCH = 1.5, 8.0
"""What it costs to leave none of that room, and to touch the forecast."""
_STRAYING, _LEAST_STRAYING, _MOST_STRAYING = 0.4, 0.12, 0.7
"""How far a mover may stray from its forecast: as a share of its way, and the least and the most in metres."""
_FORESIGHT, _LASTING = 1.4, 0.1
"""Seconds over which a forecast fades, and the share of it that never does: putting a meeting off does not avoid it."""
_WALL_ROOM, _MOST_WALL_ROOM = 0.4, 0.2
"""Reaches, and metres."""
_GRAZING, _CRASH = 0.7, 400.0
"""What a second costs with none of that room left, and what it costs to have less than the floor."""
_ARRIVED, _SETTLES = 0.7, 4
"""Reaches from the goal, and stages from there to standing."""
_REJOINS = 1.5
"""Seconds of travel ahead at which the way left is measured."""


@kernel
def _nearness(space: Space, movers: Array, row: int, tact: float, stage: int, before: Triple, pose: Triple) -> float:
    """The cost of a mover's nearest approach during a stage."""
    seconds, radius = (stage + 1) * STAGE, movers[row, GIRTH]
    (x, y), (u, v) = forecast(movers, row, seconds), forecast(movers, row, seconds - STAGE)
    x, y, u, v, far = x - pose[X], y - pose[Y], u - before[X], v - before[Y], space.reach + radius + _MOST_STRAYING
    if max(min(x, u), min(y, v), -max(x, u), -max(y, v)) > far:
        return 0.0
    away_x, away_y, _ = foot(0.0, 0.0, x, y, u, v)
    if away_x * away_x + away_y * away_y > far * far:
        return 0.0
    x, y = into(-away_x, -away_y, math.cos(pose[YAW]), math.sin(pose[YAW]))
    gap = corner_contact(space.body, x, y, radius + space.body[SIZE, ROUNDING])[VALUE]
    straying = min(_LEAST_STRAYING + _STRAYING * length(movers[row, VX], movers[row, VY]) * seconds, _MOST_STRAYING)
    return tact * _CROWDING * max(1 - gap / _COURTESY, 0.0) ** 2 + _TOUCH * max(1 - gap / straying, 0.0) ** 2


@kernel
def mover_cost(space: Space, movers: Array, tact: float, start: Triple, poses: Array, enough: float) -> float:
    """Of coming near the forecasts, the sooner the worse. `tact` is the share of courtesy that they are owed.

    Each mover's worst moment counts besides the time spent near it, or darting past would be cheap. It stops counting
    at `enough`.
    """
    cost, fading = 0.0, math.exp(-STAGE / _FORESIGHT)
    for row in range(len(movers)):
        weight, worst, before = 1 - _LASTING, 0.0, start
        for stage in range(len(poses)):
            pose = pose_at(poses, stage)
            now = (weight + _LASTING) * _nearness(space, movers, row, tact, stage, before, pose)
            cost, worst = cost + STAGE * now, max(worst, now)
            weight, before = weight * fading, pose
        cost += worst
        if cost > enough:
            break
    return cost


@kernel
def until_arrival(space: Space, goal: Pair, poses: Array) -> Array:
    """The poses up to the goal. There the robot will stand whoever comes, so later meetings are no reason to wait."""
    for stage in range(STAGES):
        if length(poses[stage, X] - goal[X], poses[stage, Y] - goal[Y]) < _ARRIVED * space.reach:
            return poses[: stage + _SETTLES]
    return poses[:]


@kernel
def time_cost(space: Space, guide: Array, along: float, poses: Array) -> float:
    """The time still to go at the end, and on average, so that sooner is better too."""
    speed, total, left = space.limits.speed, 0.0, 0.0
    ahead = _REJOINS * speed + space.reach
    for stage in range(STAGES):
        along = abreast(guide, along, poses[stage, X], poses[stage, Y])
        left = way_left(guide, along, poses[stage, X], poses[stage, Y], ahead)
        total += left
    x, y = point_at(guide, along + ahead, 0.0)
    turn = wrapped(math.atan2(y - poses[-1, Y], x - poses[-1, X]) - poses[-1, YAW]) if left > space.reach else 0.0
    return (left + total / STAGES) / (2 * speed) + turning_time(space.limits, abs(turn)) / 2


@kernel
def wall_cost(space: Space, floor: float, start: Triple, poses: Array, enough: float) -> float:
    """Of coming near what stands still. It stops counting at `enough`."""
    cost, wanted, clearance, pose = 0.0, floor + min(_WALL_ROOM * space.reach, _MOST_WALL_ROOM), 0.0, start
    for stage in range(STAGES):
        before, pose = pose, pose_at(poses, stage)
        clearance -= length(pose[X] - before[X], pose[Y] - before[Y]) + space.reach * abs(pose[YAW] - before[YAW])
        if clearance < wanted:
            clearance = clearance_at(space.tree, space.body, pose, floor, wanted + 2 * space.reach)
        if clearance < floor:
            return cost + _CRASH * math.exp(-stage * STAGE / _FORESIGHT)
        cost += _GRAZING * STAGE * max((wanted - clearance) / (wanted - floor), 0.0) ** 2
        if cost > enough:
            break
    return cost


@kernel
def within_reach(space: Space, movers: Array, pose: Triple) -> Array:
    """The movers (m, 5) that any way from a pose could come near."""
    near, count = np.empty_like(movers), 0
    speed, room = max(space.limits.speed, space.limits.reverse_speed), space.reach + _MOST_STRAYING
    for row in range(len(movers)):
        for stage in range(STAGES + 1):
            x, y = forecast(movers, row, stage * STAGE)
            if length(x - pose[X], y - pose[Y]) < room + movers[row, GIRTH] + stage * STAGE * speed:
                for column in range(movers.shape[1]):
                    near[count, column] = movers[row, column]
                count += 1
                break
    return near[:count]
