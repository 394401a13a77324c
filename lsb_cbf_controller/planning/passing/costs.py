"""What a way of driving the next seconds costs, in seconds: the time still to go, and nearness to movers and walls.

A way is given as its poses (STAGES, 3) at the end of each stage.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, clearance_at, corner_contact
from lsb_cbf_controller.clearance.forecasts import TUBE_GROWTH, forecast
from lsb_cbf_controller.geometry.footprint import ROUNDING, SIZE
from lsb_cbf_controller.geometry.mover import GIRTH, VX, VY
from lsb_cbf_controller.geometry.planar import foot, into, length, wrapped
from lsb_cbf_controller.geometry.pose import YAW, Array, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.passing.guide import abreast, point_at, way_left
from lsb_cbf_controller.planning.passing.tactics import STAGE, STAGES
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.arcs import pose_at

_COURTESY = 0.45
"""Metres that a mover's tube is given, where there is room."""
_CROWDING, _TOUCH, _DEPTH = 4.0, 10.0, 60.0
"""What a second costs: with none of that room left; inside a tube; and for each metre inside."""
_FORESIGHT = 1.6
"""Seconds after which a forecast counts for 1/e."""
_WALL_ROOM = 0.4
"""Reaches."""
_GRAZING, _CRASH = 1.0, 100.0
"""What a second costs with none of that room left, and what it costs to have less than the floor."""
_REJOINS = 1.5
"""Seconds of travel ahead at which the way left is measured."""


@kernel
def _nearness(space: Space, movers: Array, stage: int, before: Triple, pose: Triple) -> float:
    """What a second costs, at each mover's nearest approach during a stage."""
    seconds, cost = (stage + 1) * STAGE, 0.0
    for row in range(len(movers)):
        (x, y), (u, v) = forecast(movers, row, seconds), forecast(movers, row, seconds - STAGE)
        away_x, away_y, _ = foot(0.0, 0.0, x - pose[X], y - pose[Y], u - before[X], v - before[Y])
        radius = movers[row, GIRTH] + (TUBE_GROWTH * seconds if movers[row, VX] or movers[row, VY] else 0.0)
        if away_x * away_x + away_y * away_y < (space.reach + radius + _COURTESY) ** 2:
            x, y = into(-away_x, -away_y, math.cos(pose[YAW]), math.sin(pose[YAW]))
            gap = corner_contact(space.body, x, y, radius + space.body[SIZE, ROUNDING])[VALUE]
            cost += _CROWDING * max(1 - gap / _COURTESY, 0.0) ** 2 + (_TOUCH - _DEPTH * gap if gap < 0 else 0.0)
    return cost


@kernel
def mover_cost(space: Space, movers: Array, start: Triple, poses: Array) -> float:
    """Of coming near the forecasts, the sooner the worse."""
    cost, weight, fading = 0.0, STAGE, math.exp(-STAGE / _FORESIGHT)
    for stage in range(STAGES):
        cost += weight * _nearness(
            space, movers, stage, pose_at(poses, stage - 1) if stage else start, pose_at(poses, stage)
        )
        weight *= fading
    return cost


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
    return (left + total / STAGES) / (2 * speed) + abs(turn) / (2 * space.limits.turn_rate)


@kernel
def wall_cost(space: Space, floor: float, start: Triple, poses: Array, enough: float) -> float:
    """Of coming near what stands still. It stops counting at `enough`."""
    cost, wanted, clearance, pose = 0.0, floor + _WALL_ROOM * space.reach, 0.0, start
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
    speed = max(space.limits.speed, space.limits.reverse_speed) + TUBE_GROWTH
    for row in range(len(movers)):
        for stage in range(STAGES + 1):
            x, y = forecast(movers, row, stage * STAGE)
            if length(x - pose[X], y - pose[Y]) < space.reach + movers[row, GIRTH] + _COURTESY + stage * STAGE * speed:
                for column in range(movers.shape[1]):
                    near[count, column] = movers[row, column]
                count += 1
                break
    return near[:count]
