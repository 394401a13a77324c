"""The goals of one trip, and which of them the robot has passed."""

from __future__ import annotations

import math
from collections.abc import Sequence

from lsb_cbf_controller.geometry.pose import Goal, Pose, Tolerance, Triple, wrap
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.planning.refusal import RefusalError
from lsb_cbf_controller.planning.route.course import Stretch
from lsb_cbf_controller.planning.route.follower import Follower
from lsb_cbf_controller.planning.space import WAYPOINT_HEADING, WAYPOINT_RADIUS
from lsb_cbf_controller.status import Cause

MAX_GOALS = 1000
_WAYPOINT = Tolerance(WAYPOINT_RADIUS, WAYPOINT_HEADING)
_IN_HAND = 0.9
"""The share of a tolerance that is used. The rest is for noise."""
_HEDGE, _CLOSE_BY = 0.45, 4.0
"""Tolerances."""


class Goals:
    """Waypoints in order, then the place to stop."""

    def __init__(self, given: Goal | Sequence[Goal], tolerance: Tolerance) -> None:
        """Raises RefusalError for what is no goal."""
        try:
            several = not len(given) or hasattr(given[0], "__len__")
            self.left = tuple(_as_goal(goal) for goal in (given if several else [given]))  # type: ignore[arg-type]
            self.tolerance = Tolerance(*map(float, tolerance))
        except (TypeError, ValueError):
            raise RefusalError(Cause.INVALID_GOAL, "a goal is Goal(x, y) or Goal(x, y, yaw), in numbers") from None
        if not 0 < len(self.left) <= MAX_GOALS:
            raise RefusalError(Cause.INVALID_GOAL, f"{len(self.left)} goals were given; give 1 to {MAX_GOALS}")
        if not all(part > 0 for part in self.tolerance):
            raise RefusalError(Cause.INVALID_GOAL, "the tolerance must be above 0, in metres and in radians")
        self.given: object = self.left, self.tolerance
        self.offset: Triple = (0.0, 0.0, 0.0)
        """The pose that the robot drives by, less its localiser's. The last goal has to be met by the localiser's."""

    @property
    def count(self) -> int:
        """How many are not yet passed."""
        return len(self.left)

    @property
    def aim(self) -> Goal:
        """The last goal, where the pose that the robot drives by has it."""
        (x, y, yaw), (dx, dy, dyaw) = self.left[-1], self.offset
        return Goal(x + dx, y + dy, None if yaw is None else wrap(yaw + dyaw))

    def aim_from(self, pose: Pose) -> Goal:
        """A place within the tolerance that is likely to be so still, after the localiser has corrected itself.

        Each turn makes it do that, and mostly toward the pose that the scans give. So the place is toward the goal as
        they have it; but from close by it is one that needs no turn, if there is one.
        """
        aim, (dx, dy, _), metres = self.aim, self.offset, self.tolerance.metres
        seen = pose.to(Pose(*aim.xy))
        is_in_line = abs(seen.x) < _CLOSE_BY * metres and abs(seen.y) < _IN_HAND * metres
        if not (is_in_line and any(self.offset) and len(self.left) == 1):
            back = _HEDGE * metres / max(math.hypot(dx, dy), _HEDGE * metres)
            return aim._replace(x=aim.x - back * dx, y=aim.y - back * dy)
        x, y, yaw = pose.compose(Pose(seen.x))
        keeps_heading = aim.yaw is not None and abs(wrap(yaw - aim.yaw)) < self.tolerance.radians / 2
        return Goal(x, y, yaw if keeps_heading else aim.yaw)

    def drift_since(self, offset: Triple) -> float:
        """By how many tolerances the last goal has moved since the offset was this."""
        (x, y, yaw), (u, v, before) = self.offset, offset
        turned = 0.0 if self.left[-1].yaw is None else abs(yaw - before) / self.tolerance.radians
        return max(math.hypot(x - u, y - v) / self.tolerance.metres, turned)

    def passed_at(self, pose: Pose, passed: int = 0) -> int:
        """How many of the goals that are left a robot has passed at a pose, when it had passed so many before."""
        while passed < len(self.left) - 1 and _is_at(pose, self.left[passed], _WAYPOINT, _IN_HAND):
            passed += 1
        return passed

    def pass_by(self, pose: Pose) -> None:
        """Tick off each next waypoint that the robot is at."""
        self.left = self.left[self.passed_at(pose) :]

    def keep_up_with(self, follower: Follower) -> None:
        """The robot has got this far along a route to these goals. Only a path needs to know."""

    def stretch(self, handover: float | None) -> Stretch | None:
        """What is left of the path to keep to, if there is one."""
        return None

    def are_met(self, pose: Pose, share: float = 1.0) -> bool:
        """Whether only the last goal is left, and the pose is within this share of its tolerance."""
        return len(self.left) == 1 and _is_at(pose, self.aim, self.tolerance, share)


def _is_at(pose: Pose, goal: Goal, tolerance: Tolerance, share: float) -> bool:
    is_turned = goal.yaw is None or abs(wrap(pose.yaw - goal.yaw)) <= share * tolerance.radians
    return is_turned and math.dist(pose.xy, goal.xy) <= share * tolerance.metres


def _as_goal(given: Sequence[float]) -> Goal:
    x, y, yaw = Goal(*given)
    goal = Goal(float(x), float(y), None if yaw is None else float(yaw))
    if not all(abs(part) <= MAX_COORDINATE for part in goal if part is not None):
        shown = ", ".join(f"{part:g}" for part in goal if part is not None)
        raise RefusalError(Cause.INVALID_GOAL, f"the goal ({shown}) is not finite, or is beyond {MAX_COORDINATE:g}")
    return goal._replace(yaw=None if goal.yaw is None else wrap(goal.yaw))
