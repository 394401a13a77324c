"""The paper's waypoints. Its authors placed them by hand; here they are the corners of the planner's route."""

from __future__ import annotations

import math

import numpy as np
import shapely

from lsb_cbf_controller.geometry.pose import Array, Goal, Pose

WAYPOINT_RADIUS = 0.1
"""Metres. Within it, the robot turns to the next waypoint."""


class Waypoints:
    """Hands out the place to aim at."""

    def __init__(self, tolerance: float) -> None:
        """The straight lines between waypoints stay within `tolerance` metres of the route."""
        self._tolerance = tolerance
        self._route, self._goals_left = np.empty((0, 3)), 0
        self._rest = self._points = np.empty((0, 2))

    @property
    def is_last(self) -> bool:
        """Whether the place to aim at is the end of the trip."""
        return len(self._points) == self._goals_left == 1

    def aim(self, pose: Pose, route: Array, goals: tuple[Goal, ...]) -> Array:
        """The waypoint (2,) to drive toward. A goal stays the aim until the navigator has ticked it off."""
        if route is not self._route:
            self._route, self._rest, self._goals_left = route, route[:, :2], 0
        if len(goals) != self._goals_left:
            self._goals_left, self._points = len(goals), self._leg(goals)
        while len(self._points) > 1 and math.dist(pose.xy, self._points[0]) <= WAYPOINT_RADIUS:
            self._points = self._points[1:]
        return np.asarray(self._points[0])

    def _leg(self, goals: tuple[Goal, ...]) -> Array:
        """The corners of the route up to the next goal."""
        distances = np.hypot(*(self._rest - goals[0].xy).T)
        near = np.flatnonzero(distances <= max(WAYPOINT_RADIUS, distances.min()))
        end = int(near[0] if len(goals) > 1 else near[-1])
        leg, self._rest = np.vstack([self._rest[: max(end, 1)], goals[0].xy]), self._rest[end:]
        corners = shapely.simplify(shapely.LineString(leg), self._tolerance, preserve_topology=False)
        return np.vstack([shapely.get_coordinates(corners)[1:-1], leg[-1]])
