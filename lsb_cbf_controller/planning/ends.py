"""The two ends of a route: the clearance to keep when leaving, and the poses that count as arriving."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, signed, signed_batch
from lsb_cbf_controller.geometry.grid import UNKNOWN
from lsb_cbf_controller.geometry.planar import length, put
from lsb_cbf_controller.geometry.pose import YAW, Array, Goal, Pose, Tolerance, X, Y
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.refusal import RefusalError, place
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import Cause

_PAD = 0.003
"""Reaches by which a route stays above the guard's floor, so that the guard always lets the robot follow it."""
_LEAST_FLOOR = 0.001
"""Reaches. Even a margin of 0 keeps this."""
ELBOW_ROOM = 0.015
"""Reaches beyond the floor. With less, a robot can hardly turn."""
_NUDGE = 0.7
"""The share of the tolerance by which a goal may be moved to give it room."""
_HEADINGS = 24
ARRIVAL_CLEARANCE = 3
"""The column after an arrival's pose."""


class Floors(NamedTuple):
    """Metres of clearance."""

    floor: float
    """What the guard enforces."""
    need: float
    """What the planner keeps."""


def usual_floors(robot: Robot) -> Floors:
    """The floors of a robot that is clear of its margin."""
    floor = max(robot.margin, _LEAST_FLOOR * robot.footprint.reach)
    return Floors(floor, floor + _PAD * robot.footprint.reach)


def escape_clearance(robot: Robot) -> float:
    """The clearance at which a robot has left its margin for good."""
    floor, reach = usual_floors(robot).floor, robot.footprint.reach
    return floor + max(min(floor, 0.1 * reach), ELBOW_ROOM * reach)


def leaving_floors(robot: Robot, clearance: float, held: float | None) -> Floors:
    """The floors at the start of a route. `held` is the floor that the robot has been driving under.

    A robot that starts in or at its margin keeps half its clearance until it is out. A replan lowers the floor only
    for a robot that something else has pushed below it.
    """
    floor, reach = usual_floors(robot).floor, robot.footprint.reach
    if held is not None and clearance > min(held, floor):
        floor = min(held, floor)
    elif clearance < floor + ELBOW_ROOM * reach:
        floor = min(floor, clearance / 2)
    return Floors(floor, floor + min(_PAD * reach, (clearance - floor) / 2))


def arrival_poses(space: Space, world: World, start: Pose, goal: Goal, tolerance: Tolerance, need: float) -> Array:
    """Poses within the tolerance that keep `need`, as rows (n, 4) with their clearance."""
    _require_known(world, goal)
    if goal.yaw is None:
        bearing = math.atan2(goal.y - start.y, goal.x - start.x)
        headings = [start.yaw, *(bearing + np.arange(_HEADINGS) * math.tau / _HEADINGS)]
        swing = math.pi / _HEADINGS
    else:
        headings, swing = [goal.yaw], _NUDGE * min(tolerance.radians, math.pi)
    exact = np.array([[goal.x, goal.y, heading] for heading in headings], float)
    wanted = need + ELBOW_ROOM * space.reach
    rows = np.column_stack([exact, signed_batch(space.tree, space.body, exact)[:, VALUE]])
    for shift in (0.0, min(_NUDGE * tolerance.metres, space.reach)):
        if rows[:, ARRIVAL_CLEARANCE].max() < wanted and (shift or goal.yaw is None):
            rows = _nudged(space, exact, shift, swing, wanted)
    best = rows[:, ARRIVAL_CLEARANCE].max()
    if best < need:
        trouble = "touch an obstacle" if best <= 0 else f"be {best:.3f} m from an obstacle, at or inside its margin"
        turning = "at every heading " if goal.yaw is None else ""
        raise RefusalError(
            Cause.GOAL_IN_OBSTACLE, f"the goal {place(goal.x, goal.y)} is blocked: {turning}the robot would {trouble}"
        )
    return np.asarray(rows[rows[:, ARRIVAL_CLEARANCE] >= need])


def _require_known(world: World, goal: Goal) -> None:
    if world.extent is None:
        return
    xmin, ymin, xmax, ymax = world.extent
    cell = world.grid.cell_at(goal.x, goal.y) if world.grid else 0
    if cell is None or not (xmin <= goal.x <= xmax and ymin <= goal.y <= ymax):
        span = f"{place(xmin, ymin)} to {place(xmax, ymax)}"
        raise RefusalError(Cause.GOAL_OUTSIDE, f"the goal {place(goal.x, goal.y)} is outside the world, {span}")
    if cell == UNKNOWN:
        raise RefusalError(Cause.GOAL_IN_UNKNOWN, f"the goal {place(goal.x, goal.y)} is in unknown space on the map")


@kernel
def _nudged(space: Space, poses: Array, shift: float, swing: float, wanted: float) -> Array:
    """Each pose after climbing toward `wanted` clearance, by at most `shift` metres and `swing` radians."""
    rows = np.empty((len(poses), 4))
    for k in range(len(poses)):
        dx = dy = dyaw = 0.0
        stride = max(shift, swing * space.reach) / 3
        rows[k, ARRIVAL_CLEARANCE] = -np.inf
        for _ in range(30):
            pose = (poses[k, X] + dx, poses[k, Y] + dy, poses[k, YAW] + dyaw)
            clearance, by_x, by_y, by_yaw = signed(space.tree, space.body, pose)
            if clearance > rows[k, ARRIVAL_CLEARANCE]:
                put(rows, k, (*pose, clearance))
            if clearance >= wanted:
                break
            step, stride = min(stride, 1.2 * (wanted - clearance)), 0.88 * stride
            dx, dy = dx + step * by_x, dy + step * by_y
            dyaw = min(max(dyaw + step * by_yaw / space.reach**2, -swing), swing)
            within = min(shift / max(length(dx, dy), 1e-300), 1.0)
            dx, dy = dx * within, dy * within
    return rows
