"""What the controller says about itself: on `status`, on `diagnostics` and in the log."""

from __future__ import annotations

import math

from diagnostic_msgs.msg import DiagnosticStatus
from lsb_cbf_msgs.msg import Status
from rclpy.node import Node
from std_msgs.msg import Header

from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.diagnostics import Diagnostics
from lsb_cbf_controller.nodes.plumbing.messages import pose_message, twist_message
from lsb_cbf_controller.status import State, Step

_NOWHERE = Pose(math.nan, math.nan, 0.0)
_PROGRESS_PERIOD = 2.0
_DIAGNOSED = ("state", "cause", "reason", "clearance", "remaining", "source", "source_reason")


def status_message(header: Header, step: Step, pose: Pose | None, fault: str, goal_count: int) -> Status:
    return Status(
        header=header,
        goal_count=goal_count,
        state=step.state.value,
        cause=step.cause.value,
        reason=step.reason,
        fault=fault,
        pose=pose_message(pose or _NOWHERE),
        command=twist_message(step.command),
        clearance=float(step.clearance),
        remaining=float(step.remaining),
        waypoints_left=int(step.waypoints_left),
        guarded=bool(step.guarded),
        source=step.source,
        source_reason=step.source_reason,
        balls=len(step.balls),
        learned_balls=int(step.learned_balls),
    )


def _is_troubled(status: Status) -> bool:
    """Whether the robot stands for a reason that a person should hear of, such as a blind lidar or a shut way."""
    return status.state in (State.WAITING, State.REFUSED, State.STUCK) and bool(status.reason)


class Reports:
    """The log gets a line when something changes, and one on progress every few seconds."""

    def __init__(self, node: Node) -> None:
        self._log = node.get_logger()
        self._status = node.create_publisher(Status, "status", qos.LATCHED)
        self._diagnostics = Diagnostics(node)
        self._last = Status(state=State.IDLE.value, fault="starting")
        self._advice: list[str] = []
        self._progress_logged = -math.inf
        self._is_steered = False

    def publish(self, status: Status, elapsed: float) -> None:
        self._status.publish(status)
        last, self._last = self._last, status
        if status.state == State.STEERING or status.goal_count != last.goal_count:
            self._is_steered = status.state == State.STEERING
        if status.fault != last.fault:
            self._log_fault(status)
        if (status.goal_count, status.state) != (last.goal_count, last.state):
            self._log_state(status)
            self._progress_logged = elapsed
        if status.state == State.DRIVING and elapsed - self._progress_logged >= _PROGRESS_PERIOD:
            self._progress_logged = elapsed
            why = f" ({status.source_reason})" if status.source == "exact" and status.source_reason else ""
            self._log.info(
                f"{status.remaining:.1f} m to go at {status.command.linear.x:.2f} m/s, {status.source} clearance{why}"
            )

    def diagnose(self, advice: list[str]) -> None:
        for line in advice:
            if line not in self._advice:
                self._log.warning(line)
        self._advice, status = advice, self._last
        if status.fault:
            level, message = DiagnosticStatus.ERROR, "; ".join([status.fault, *advice])
        elif troubles := [status.reason] * _is_troubled(status) + advice:
            level, message = DiagnosticStatus.WARN, "; ".join(troubles)
        else:
            level, message = DiagnosticStatus.OK, status.state
        self._diagnostics.publish(status.header, level, message, {key: getattr(status, key) for key in _DIAGNOSED})

    def _log_fault(self, status: Status) -> None:
        if not status.fault:
            self._log.info(f"ready, in the frame '{status.header.frame_id}'")
        elif State(status.state).active:
            self._log.warning(f"holding the robot: {status.fault}")
        else:
            self._log.info(f"not ready: {status.fault}")

    def _log_state(self, status: Status) -> None:
        subject = "cmd_vel_in" if self._is_steered else f"goal {status.goal_count}"
        line = f"{subject}: {status.state}" + (f": {status.reason}" if status.reason else "")
        if _is_troubled(status) and not status.fault:
            self._log.warning(line)
        else:
            self._log.info(line)
