"""The legs through all of a trip's goals.

A robot that can reverse can always leave a waypoint the way that it came, so its legs are searched in turn. One that
cannot may arrive facing a dead end. So it first tries each leg briefly, and when that fails, it goes back to reach the
waypoint before at another heading.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.points import is_near
from lsb_cbf_controller.geometry.pose import XY_YAW, YAW, Array, Goal, Pose, Tolerance
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.planning.ends import Floors, arrival_poses, usual_floors
from lsb_cbf_controller.planning.refusal import RefusalError
from lsb_cbf_controller.planning.route.knots import FLOOR, PASSED, PIN, PLACE, POSE, knots_along
from lsb_cbf_controller.planning.search.leg import LegFinder
from lsb_cbf_controller.planning.space import WAYPOINT_HEADING, WAYPOINT_RADIUS, Space
from lsb_cbf_controller.robot.facts import Robot

_AT_A_WAYPOINT = Tolerance(0.7 * WAYPOINT_RADIUS, 0.7 * WAYPOINT_HEADING)
_ALIKE = math.radians(50)
"""Headings within this of one that leads nowhere are given up with it."""


class _DeadEndError(Exception):
    """No heading of the waypoints before a leg lets a brief search find it."""

    def __init__(self, leg: int, refusal: RefusalError) -> None:
        self.leg, self.refusal = leg, refusal


class Itinerary:
    """Finds the search's knots through some goals."""

    def __init__(
        self, space: Space, robot: Robot, world: World, finder: LegFinder, goals: tuple[Goal, ...], tolerance: Tolerance
    ) -> None:
        self._space, self._world, self._finder, self._goals = space, world, finder, goals
        self._tolerances = [_AT_A_WAYPOINT] * (len(goals) - 1) + [tolerance]
        self._usual = usual_floors(robot)

    def knots(self, start: Pose, floors: Floors) -> Array:
        """The knots from `start`, pinned at each goal. Raises RefusalError when there are none."""
        for number in range(1, len(self._goals)):  # A bad goal is refused before any time goes into the legs.
            self._arrivals(number, start)
        thorough = {number for number in range(len(self._goals)) if not self._has_choice(number - 1)}
        while True:
            try:
                return self._joined(start, floors, self._legs(start, floors, thorough))
            except _DeadEndError as error:
                if error.leg in thorough:
                    raise error.refusal from None
                thorough.add(error.leg)

    def _has_choice(self, number: int) -> bool:
        """Whether the heading at this waypoint is open, and decides where the robot can go next."""
        if number < 0 or self._space.limits.reverse_speed or self._goals[number].yaw is not None:
            return False
        to_turn = self._space.reach + 2 / self._space.limits.curvature + self._usual.need
        return is_near(self._space.tree, *self._goals[number].xy, to_turn)

    def _arrivals(self, number: int, start: Pose) -> Array:
        goal, tolerance = self._goals[number], self._tolerances[number]
        return arrival_poses(self._space, self._world, start, goal, tolerance, self._usual.need)

    def _legs(self, start: Pose, floors: Floors, thorough: set[int]) -> list[Array]:
        legs: list[Array] = []
        given_up: list[list[float]] = [[] for _ in self._goals]
        farthest: _DeadEndError | None = None
        while (number := len(legs)) < len(self._goals):
            here = Pose(*legs[-1][-1, XY_YAW].tolist()) if legs else start
            try:
                arrivals = _unlike(self._arrivals(number, here), given_up[number])
                if not len(arrivals):
                    assert farthest is not None
                    raise farthest
                its_floors = self._usual if any(len(leg) > 1 for leg in legs) else floors
                arcs = self._finder.find(here, its_floors, arrivals, briefly=number not in thorough)
                legs.append(knots_along((*here,), arcs, number))
            except RefusalError as refusal:
                if farthest is None or number > farthest.leg:
                    farthest = _DeadEndError(number, refusal)
                if not self._has_choice(number - 1):
                    raise farthest from None
                given_up[number - 1].append(here.yaw)
                legs.pop()
        return legs

    def _joined(self, start: Pose, floors: Floors, legs: list[Array]) -> Array:
        parts = [np.array([[*start, floors.floor, POSE, 0]])]
        for number, (leg, goal) in enumerate(zip(legs, self._goals, strict=True), 1):
            parts[-1][-1, FLOOR] = leg[0, FLOOR]
            if len(leg) > 1:
                parts.append(leg[1:])
            end = parts[-1][-1]
            end[PASSED], end[PIN] = number, max(end[PIN], PLACE if goal.yaw is None else POSE)
        return np.vstack(parts)


def _unlike(arrivals: Array, headings: list[float]) -> Array:
    """The arrivals that are near none of these headings."""
    return np.asarray(arrivals[(np.cos(arrivals[:, YAW, None] - np.array(headings)) < math.cos(_ALIKE)).all(axis=1)])
