"""The odometry and the localisation: whether the controller would know where the robot is."""

from __future__ import annotations

import math
from collections.abc import Generator
from typing import NamedTuple

from nav_msgs.msg import Odometry

from lsb_cbf_controller.geometry.pose import Pose, wrap
from lsb_cbf_controller.nodes.doctor.findings import Finding, Findings, fix, ok
from lsb_cbf_controller.nodes.doctor.launch import Launch
from lsb_cbf_controller.nodes.doctor.listener import Stream
from lsb_cbf_controller.nodes.doctor.tree import Tree
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import Placement
from lsb_cbf_controller.nodes.plumbing.messages import frame_name, placement_of, pose_of

_MOVED = 0.05
"""Metres or radians that no standing robot's odometry drifts in half of the time."""


class Base(NamedTuple):
    """The robot, as its odometry and tf place it."""

    frame: str
    odometry_frame: str
    child_frame: str
    is_on_tf: bool
    odometry: Stream
    tree: Tree

    def in_odometry(self, until: float = math.inf) -> Placement:
        if self.is_on_tf:
            return self.tree.lookup(self.odometry_frame, self.frame, until)
        known = sum(arrived <= until for arrived in self.odometry.arrivals)
        child = placement_of(self.odometry.messages[max(known - 1, 0)].pose.pose)
        return child.compose(self.tree.lookup(self.child_frame, self.frame, until))

    def in_frame(self, frame: str, until: float = math.inf) -> Placement:
        """Some localisers leave the odometry's frame out of tf, and place the base itself."""
        try:
            return self.tree.lookup(frame, self.odometry_frame, until).compose(self.in_odometry(until))
        except Fault:
            if not self.tree.moves(frame, self.frame):
                raise
        return self.tree.lookup(frame, self.frame, until)


def find_base(name: str, stream: Stream, tree: Tree, launch: Launch) -> Generator[Finding, None, Base | None]:
    message, given = stream.messages[-1], launch.settings["base_frame"]
    if not all(map(_is_finite, stream.messages)):
        yield fix(f"{name} is not finite, or has a zero quaternion; mend its driver")
        return None
    child = frame_name(message.child_frame_id) or given or "base_link"
    frame, odometry_frame = given or child, frame_name(message.header.frame_id) or "odom"
    is_on_tf = launch.settings["pose_from_tf"] and tree.moves(odometry_frame, frame)
    base = Base(frame, odometry_frame, child, is_on_tf, stream, tree)
    try:
        tree.lookup(child, frame)
        is_upside_down = base.in_odometry().mirrored
    except Fault as fault:
        yield fix(f"{name} cannot be used: {fault}; check base_frame, and what publishes that transform")
        return None
    if is_upside_down:
        yield fix(f"'{frame}' is upside down in '{odometry_frame}'; set base_frame to an upright frame in params_file")
        return None
    yield ok(
        f"the base is '{frame}', and its pose in '{odometry_frame}' comes from {'tf' if is_on_tf else 'the topic'}"
    )
    if is_on_tf:
        yield from tree.judge(odometry_frame, frame, "odom_timeout")
    if _moves_without_twist(stream):
        yield fix(
            f"{name} moves, but its twist is zero; have its driver fill that in, as each stop is reckoned from it"
        )
    return base


def localisation(base: Base, map_frame: str) -> Findings:
    try:
        placement = base.in_frame(map_frame)
    except Fault as fault:
        yield fix(f"{fault}; start the localisation, and give it its initial pose")
        return
    if placement.mirrored:
        yield fix(f"the frame '{base.odometry_frame}' is upside down in '{map_frame}'; mend the localisation")
        return
    x, y, yaw = placement.pose
    yield ok(f"the robot is at {x:.2f},{y:.2f},{yaw:.2f} in '{map_frame}'")
    for frame in (base.odometry_frame, base.frame):
        if base.tree.moves(map_frame, frame):
            yield from base.tree.judge(map_frame, frame, "transform_timeout")
            break


def _is_finite(message: Odometry) -> bool:
    twist = message.twist.twist
    return math.isfinite(sum(pose_of(message.pose.pose)) + twist.linear.x + twist.linear.y + twist.angular.z)


def _moves_without_twist(stream: Stream) -> bool:
    """A reset of the odometry is one leap. Driving shows in both halves of the time."""
    first, middle, last = (pose_of(stream.messages[k].pose.pose) for k in (0, len(stream.messages) // 2, -1))
    twists = (message.twist.twist for message in stream.messages)
    is_still = not any(twist.linear.x or twist.linear.y or twist.angular.z for twist in twists)
    return is_still and _has_moved(first, middle) and _has_moved(middle, last)


def _has_moved(before: Pose, after: Pose) -> bool:
    return max(math.dist(before.xy, after.xy), abs(wrap(after.yaw - before.yaw))) > _MOVED
