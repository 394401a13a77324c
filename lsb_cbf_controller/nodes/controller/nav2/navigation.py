"""`navigate_to_pose`, `navigate_through_poses`, `follow_waypoints` and `follow_path`."""

from __future__ import annotations

from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped

from lsb_cbf_controller.nodes.controller.nav2 import codes
from lsb_cbf_controller.nodes.controller.nav2.errands import Errand, Progress
from lsb_cbf_controller.nodes.controller.nav2.interfaces import duration_message, filled, find, poses_of
from lsb_cbf_controller.nodes.controller.orders import GoalOrder, PathOrder, RoundOrder
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, goal_of
from lsb_cbf_controller.status import Cause, State, Step
from lsb_cbf_controller.trip.goals import MAX_GOALS


class ToPose(Errand):
    def __init__(self, action: Any, goal: Any) -> None:
        super().__init__(action)
        self.order = GoalOrder([goal_of(goal.pose)])

    def feedback(self, progress: Progress) -> dict[str, Any]:
        return _on_the_way(progress)

    def code(self, cause: Cause) -> int:
        return _code_to_pose(cause)


class ThroughPoses(Errand):
    order: GoalOrder

    def __init__(self, action: Any, goal: Any) -> None:
        super().__init__(action)
        poses = poses_of(goal.poses)
        self.order, self._count = GoalOrder([goal_of(pose) for pose in poses]), len(poses)
        self._status = status = find("msg.WaypointStatus")
        self._statuses = [status(waypoint_index=i, waypoint_pose=pose) for i, pose in enumerate(poses) if status]

    def feedback(self, progress: Progress) -> dict[str, Any]:
        left = self.order.left
        return {**_on_the_way(progress), "number_of_poses_remaining": left, "waypoint_statuses": self._with_left(left)}

    def code(self, cause: Cause) -> int:
        planner = find("action.ComputePathThroughPoses")
        if cause is Cause.INVALID_GOAL and not self._count:
            return codes.named(planner, "NO_VIAPOINTS_GIVEN")
        return codes.of_navigator(self.action, planner, cause)

    def result(self, outcome: Step, seconds: float) -> dict[str, Any]:
        statuses = self._with_left(0 if outcome.state is State.REACHED else self.order.left)
        if outcome.state in (State.REFUSED, State.STUCK):
            for status in statuses[self._count - self.order.left :]:
                status.waypoint_status = status.FAILED
                status.error_code, status.error_msg = self.code(outcome.cause), outcome.reason
        return {"waypoint_statuses": statuses}

    def _with_left(self, left: int) -> list[Any]:
        for status in self._statuses[: self._count - left]:
            status.waypoint_status = status.COMPLETED
        return self._statuses


class Waypoints(Errand):
    """As with Nav2's stock parameters, a waypoint that cannot be reached is reported, and the robot goes on."""

    order: RoundOrder

    def __init__(self, action: Any, goal: Any) -> None:
        super().__init__(action)
        self._poses = poses_of(goal.poses)
        first, loops = getattr(goal, "goal_index", 0), getattr(goal, "number_of_loops", 0)
        self.order = RoundOrder([goal_of(pose) for pose in self._poses], first, loops)
        if not 0 < len(goal.poses) <= MAX_GOALS:
            self.objection = f"poses: there are {len(goal.poses)}; give 1 to {MAX_GOALS}"
        elif first >= len(goal.poses):
            self.objection = f"goal_index: there is no pose {first}; give 0 to {len(goal.poses) - 1}"

    def feedback(self, progress: Progress) -> dict[str, Any]:
        return {"current_waypoint": self.order.index}

    def code(self, cause: Cause) -> int:
        return codes.named(self.action, "NO_VALID_WAYPOINTS" if cause is Cause.INVALID_GOAL else "UNKNOWN")

    def is_done(self, outcome: Step) -> bool:
        return outcome.state is not State.CANCELED and outcome.cause is not Cause.SHUTDOWN

    def result(self, outcome: Step, seconds: float) -> dict[str, Any]:
        return {"missed_waypoints": [_missed(index, self._poses[index], why) for index, why in self.order.missed]}


class AlongPath(Errand):
    def __init__(self, action: Any, goal: Any) -> None:
        super().__init__(action)
        goals = [goal_of(pose) for pose in goal.path.poses]
        frame = frame_name(goal.path.header.frame_id) or (goals[0].frame if goals else "")
        points = np.array([(x, y, yaw or 0.0) for (x, y, yaw), _ in goals]).reshape(-1, 3)
        self.order = PathOrder(points[:, :2] if goals and goals[-1].goal.yaw is None else points, frame)

    def feedback(self, progress: Progress) -> dict[str, Any]:
        return {"distance_to_goal": float(progress.step.remaining), "speed": abs(float(progress.step.command.v))}

    def code(self, cause: Cause) -> int:
        return codes.of_controller(self.action, cause)


def _on_the_way(progress: Progress) -> dict[str, Any]:
    return {
        "current_pose": progress.pose,
        "navigation_time": duration_message(progress.seconds),
        "estimated_time_remaining": duration_message(progress.step.remaining / progress.top_speed),
        "distance_remaining": float(progress.step.remaining),
    }


def _code_to_pose(cause: Cause) -> int:
    return codes.of_navigator(find("action.NavigateToPose"), find("action.ComputePathToPose"), cause)


def _missed(index: int, pose: PoseStamped, why: Step) -> Any:
    """Kilted's message, Jazzy's, or before those the bare index."""
    error = {"error_code": _code_to_pose(why.cause), "error_msg": why.reason}
    if status := find("msg.WaypointStatus"):
        return status(waypoint_status=status.FAILED, waypoint_index=index, waypoint_pose=pose, **error)
    missed = find("msg.MissedWaypoint")
    return filled(missed, index=index, goal=pose, **error) if missed else index
