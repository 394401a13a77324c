"""The goals of one trip, and which of them the robot has passed."""

from __future__ import annotations

import math
from collections.abc import Sequence

from lsb_cbf_controller.geometry.pose import Goal, Pose, Tolerance, wrap
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.planning.refusal import RefusalError
from lsb_cbf_controller.planning.space import WAYPOINT_RADIUS
from lsb_cbf_controller.status import Cause

MAX_GOALS = 1000


class Goals:
    """Waypoints in order, then the place to stop. A waypoint's heading is not used."""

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

    def pass_by(self, pose: Pose) -> None:
        """Tick off each next waypoint that the robot is at. It keeps a tenth of the radius in hand for noise."""
        while len(self.left) > 1 and math.dist(pose.xy, self.left[0].xy) <= 0.9 * WAYPOINT_RADIUS:
            self.left = self.left[1:]

    def are_met(self, pose: Pose, share: float = 1.0) -> bool:
        """Whether only the last goal is left, and the pose is within this share of its tolerance."""
        x, y, yaw = self.left[-1]
        turned = yaw is None or abs(wrap(pose.yaw - yaw)) <= share * self.tolerance.radians
        return len(self.left) == 1 and turned and math.dist(pose.xy, (x, y)) <= share * self.tolerance.metres


def _as_goal(given: Sequence[float]) -> Goal:
    x, y, yaw = Goal(*given)
    goal = Goal(float(x), float(y), None if yaw is None else float(yaw))
    if not all(abs(part) <= MAX_COORDINATE for part in goal if part is not None):
        shown = ", ".join(f"{part:g}" for part in goal if part is not None)
        raise RefusalError(Cause.INVALID_GOAL, f"the goal ({shown}) is not finite, or is beyond {MAX_COORDINATE:g}")
    return goal._replace(yaw=None if goal.yaw is None else wrap(goal.yaw))
