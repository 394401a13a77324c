"""Plans a route: checks the ends, searches the legs, then smooths and times the whole."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, signed
from lsb_cbf_controller.geometry.pose import TICK, XY, XY_YAW, Array, Goal, Pose, Tolerance, Triple
from lsb_cbf_controller.geometry.tree import COLUMNS
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.planning.detours import Detours
from lsb_cbf_controller.planning.ends import Floors, leaving_floors, usual_floors
from lsb_cbf_controller.planning.itinerary import Itinerary
from lsb_cbf_controller.planning.refusal import RefusalError, place
from lsb_cbf_controller.planning.route.alarms import alarm_levels
from lsb_cbf_controller.planning.route.course import Stretch
from lsb_cbf_controller.planning.route.knots import FLOOR, remeshed
from lsb_cbf_controller.planning.route.route import Route
from lsb_cbf_controller.planning.route.smoothing import smoothed
from lsb_cbf_controller.planning.route.timing import FULL, SLOPE, allow_for_stalls, durations, timed
from lsb_cbf_controller.planning.search.leg import LegFinder
from lsb_cbf_controller.planning.space import Space, space_of
from lsb_cbf_controller.robot.arcs import NO_ARC
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import Cause


@dataclass(frozen=True)
class Request:
    """All that a plan depends on. Nothing in it changes, so it can go to another thread."""

    robot: Robot
    world: World
    scanned: Array
    """The tree of the obstacles that scans have added to the world's."""
    lead_in: Array
    """The knots that the robot keeps to while it waits, and at whose end it can be at rest. The route begins so."""
    goals: tuple[Goal, ...]
    """None for a robot that is there already."""
    tolerance: Tolerance
    held_floor: float | None = None
    """The floor that the robot has been driving under, when this is a replan."""
    smooth: bool = True
    """Without smoothing, the route's arcs join exactly and can be followed with no feedback."""
    fences: Array = field(default_factory=lambda: np.empty((0, COLUMNS)))
    """The tree of the keep-out zones."""
    stretch: Stretch | None = None
    """A course to keep to on the way to the one goal."""


def plan(request: Request) -> Route:
    """The route through all the goals. Raises RefusalError when there is none."""
    robot, mapped, added = request.robot, request.world.tree, np.vstack([request.scanned, request.fences])
    space = space_of(robot, np.vstack([mapped, added]) if len(added) else mapped)
    lead_in, floors = _lead_in(space, request)
    knots, stations = _onward(space, request, lead_in, floors) if request.goals else (lead_in[-1:], None)
    knots = np.vstack([lead_in[:-1], knots.repeat(2, axis=0) if len(knots) == 1 else knots])
    if stations is not None and request.stretch is not None:
        reached = stations[0] if request.stretch.reached is None else request.stretch.reached
        before = np.linspace(reached, stations[0], len(knots) - len(stations), endpoint=False)
        stations = np.concatenate([before, stations])
    schedule = timed(space, knots)
    if robot.max_stall:
        allow_for_stalls(space, knots, schedule)
    return Route(knots, schedule, alarm_levels(space, knots), len(lead_in) - 1, stations)


def _onward(space: Space, request: Request, lead_in: Array, floors: Floors) -> tuple[Array, Array | None]:
    """The knots from the end of the lead-in; and along a course, their stations."""
    robot, here = request.robot, Pose(*lead_in[-1, XY_YAW].tolist())
    finder = LegFinder(space, robot, _extent(request, space.tree), floors.floor)

    def legs(start: Pose, floors: Floors, goals: tuple[Goal, ...], tolerance: Tolerance) -> Array:
        knots = Itinerary(space, robot, request.world, finder, goals, tolerance).knots(start, floors)
        if len(knots) == 1 or not request.smooth:
            return knots
        entry = _last_full_twist(space, lead_in) if start == here else NO_ARC
        if (better := smoothed(space, knots, entry)) is not None:
            return better
        return remeshed(space, knots, durations(space, timed(space, knots), entry) / TICK)

    if request.stretch is None:
        return legs(here, floors, request.goals, request.tolerance), None
    detours = Detours(space, usual_floors(robot), request.stretch, legs)
    return detours.knots(lead_in, floors, request.goals[-1], request.tolerance)


def _lead_in(space: Space, request: Request) -> tuple[Array, Floors]:
    """The knots up to where the robot could be at rest, and the floors from there."""
    lead_in = request.lead_in.copy()
    x, y, yaw = lead_in[-1, XY_YAW].tolist()
    clearance = signed(space.tree, space.body, (x, y, yaw))[VALUE]
    if clearance <= 0:
        raise RefusalError(
            Cause.START_IN_CONTACT,
            f"the start {place(x, y)} is in contact with an obstacle; check the pose, or move it",
        )
    floors = leaving_floors(request.robot, clearance, request.held_floor)
    lead_in[:, FLOOR] = np.minimum(lead_in[:, FLOOR], floors.floor)
    lead_in[-1, FLOOR] = floors.floor
    return lead_in, floors


def _last_full_twist(space: Space, lead_in: Array) -> Triple:
    if len(lead_in) < 2:
        return NO_ARC
    return (*timed(space, lead_in)[-2, FULL:SLOPE].tolist(),)


def _extent(request: Request, tree: Array) -> tuple[float, float, float, float]:
    """The world's extent; on an endless plane, a box with room to pass around all that is known."""
    if request.world.extent is not None:
        return request.world.extent
    points, row = [*request.lead_in[:, XY].tolist(), *(goal.xy for goal in request.goals)], 0
    if request.stretch is not None:
        points += [request.stretch.course.points.min(axis=0), request.stretch.course.points.max(axis=0)]
    while row < len(tree):
        x, y, half_x, half_y, _, jump = tree[row].tolist()
        points += [(x - half_x, y - half_y), (x + half_x, y + half_y)]
        row += int(jump)
    border = 4 * request.robot.footprint.reach + 2 * (request.robot.margin + request.robot.turning_radius)
    (xmin, ymin), (xmax, ymax) = (np.min(points, axis=0) - border).tolist(), (np.max(points, axis=0) + border).tolist()
    return xmin, ymin, xmax, ymax
