"""Plans a route: checks the ends, searches each leg, then smooths and times the whole."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, signed
from lsb_cbf_controller.geometry.pose import REST, TICK, XY_YAW, Array, Goal, Pose, Tolerance, Twist, V
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.planning.ends import Floors, arrival_poses, leaving_floors, usual_floors
from lsb_cbf_controller.planning.refusal import RefusalError, place
from lsb_cbf_controller.planning.route.alarms import alarm_levels
from lsb_cbf_controller.planning.route.knots import FLOOR, PASSED, PIN, PLACE, POSE, knots_along, remeshed
from lsb_cbf_controller.planning.route.route import Route
from lsb_cbf_controller.planning.route.smoothing import smoothed
from lsb_cbf_controller.planning.route.timing import FULL_OMEGA, FULL_V, durations, timed
from lsb_cbf_controller.planning.search.leg import LegFinder
from lsb_cbf_controller.planning.space import WAYPOINT_RADIUS, Space, space_of
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import Cause

_AT_A_WAYPOINT = Tolerance(0.7 * WAYPOINT_RADIUS)


@dataclass(frozen=True)
class Request:
    """All that a plan depends on. Nothing in it changes, so it can go to another thread."""

    robot: Robot
    world: World
    scanned: Array
    """The tree of the obstacles that scans have added to the world's."""
    pose: Pose
    stop: Array
    """Twists (n, 2), a tick each, that bring the robot to rest from `pose`. The route begins along them."""
    goals: tuple[Goal, ...]
    """None for a robot that is there already."""
    tolerance: Tolerance
    held_floor: float | None = None
    """The floor that the robot has been driving under, when this is a replan."""
    smooth: bool = True
    """Without smoothing, the route's arcs join exactly and can be followed with no feedback."""


def plan(request: Request) -> Route:
    """The route through all the goals. Raises RefusalError when there is none."""
    robot, mapped = request.robot, request.world.tree
    space = space_of(robot, np.vstack([mapped, request.scanned]) if len(request.scanned) else mapped)
    lead_in, floors = _lead_in(space, request)
    knots = _legs(space, request, Pose(*lead_in[-1, XY_YAW].tolist()), floors) if request.goals else lead_in[-1:]
    if len(knots) == 1:
        knots = knots.repeat(2, axis=0)
    elif request.smooth:
        entry = _last_full_twist(space, lead_in)
        better = smoothed(space, knots, entry)
        knots = (
            remeshed(space, knots, durations(space, timed(space, knots), entry) / TICK) if better is None else better
        )
    knots = np.vstack([lead_in[:-1], knots])
    return Route(knots, timed(space, knots), alarm_levels(space, knots), len(lead_in) - 1)


def _lead_in(space: Space, request: Request) -> tuple[Array, Floors]:
    """The knots up to where the robot could be at rest, and the floors from there."""
    lead_in = knots_along((*request.pose,), np.column_stack([request.stop * TICK, np.zeros(len(request.stop))]), 0)
    x, y, yaw = lead_in[-1, XY_YAW].tolist()
    clearance = signed(space.tree, space.body, (x, y, yaw))[VALUE]
    if clearance <= 0:
        raise RefusalError(
            Cause.START_IN_CONTACT,
            f"the start {place(x, y)} is in contact with an obstacle or unknown space; check the pose, or move it",
        )
    floors = leaving_floors(request.robot, clearance, request.held_floor)
    lead_in[:, FLOOR] = floors.floor
    return lead_in, floors


def _legs(space: Space, request: Request, start: Pose, floors: Floors) -> Array:
    """The search's knots through all the goals, pinned at each."""
    usual, (*waypoints, last) = usual_floors(request.robot), request.goals
    stops = [(Goal(goal.x, goal.y), _AT_A_WAYPOINT) for goal in waypoints] + [(last, request.tolerance)]
    finder = LegFinder(space, request.robot, _extent(request, space.tree), floors.floor)
    for goal, tolerance in stops[1:]:  # A bad goal is refused before any time goes into the legs before it.
        arrival_poses(space, request.world, start, goal, tolerance, usual.need)
    legs = [np.array([[*start, floors.floor, POSE, 0]])]
    for passed, (goal, tolerance) in enumerate(stops):
        arrivals = arrival_poses(space, request.world, start, goal, tolerance, usual.need)
        leg = knots_along((*start,), finder.find(start, floors, arrivals), passed)
        legs[-1][-1, FLOOR] = leg[0, FLOOR]
        if len(leg) > 1:
            legs.append(leg[1:])
        legs[-1][-1, PASSED] = passed + 1
        legs[-1][-1, PIN] = max(legs[-1][-1, PIN], PLACE if goal.yaw is None else POSE)
        start, floors = Pose(*leg[-1, XY_YAW].tolist()), usual if len(leg) > 1 else floors
    return np.vstack(legs)


def _last_full_twist(space: Space, lead_in: Array) -> Twist:
    if len(lead_in) < 2:
        return REST
    return Twist(*timed(space, lead_in)[-2, [FULL_V, FULL_OMEGA]].tolist())


def _extent(request: Request, tree: Array) -> tuple[float, float, float, float]:
    """The world's extent; on an endless plane, a box with room to pass around all that is known."""
    if request.world.extent is not None:
        return request.world.extent
    points, row = [request.pose.xy, *(goal.xy for goal in request.goals)], 0
    while row < len(tree):
        x, y, half_x, half_y, _, jump = tree[row].tolist()
        points += [(x - half_x, y - half_y), (x + half_x, y + half_y)]
        row += int(jump)
    border = 4 * request.robot.footprint.reach + 2 * request.robot.margin + np.abs(request.stop[:, V]).sum() * TICK
    (xmin, ymin), (xmax, ymax) = (np.min(points, axis=0) - border).tolist(), (np.max(points, axis=0) + border).tolist()
    return xmin, ymin, xmax, ymax
