"""Between ROS's geometry messages and our own types."""

from __future__ import annotations

import math

from builtin_interfaces.msg import Time
from geometry_msgs import msg as geometry
from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Header

from lsb_cbf_controller.geometry.pose import AnyTwist, Array, Goal, OmniTwist, Pose
from lsb_cbf_controller.nodes.plumbing.frames import FramedGoal, Placement

NANOSECONDS = 1_000_000_000
TWIST_TYPES = {"geometry_msgs/msg/Twist": geometry.Twist, "geometry_msgs/msg/TwistStamped": geometry.TwistStamped}
_CLOCK_LAG = 0.1
"""Seconds by which a simulator's message may overtake the /clock message of the same moment."""


def seconds_now(node: Node) -> float:
    """The node's ROS time."""
    return node.get_clock().now().nanoseconds / NANOSECONDS


def stamp_of(header: Header) -> float:
    return float(header.stamp.sec + header.stamp.nanosec / NANOSECONDS)


def measured_at(header: Header, now: float) -> float:
    """When a message that arrives `now` was measured. A zero or future stamp, as AMCL's are, counts as now."""
    stamp = stamp_of(header)
    return stamp if 0 < stamp <= now + _CLOCK_LAG else now


def header_message(seconds: float, frame: str) -> Header:
    sec, nanosec = divmod(round(seconds * NANOSECONDS), NANOSECONDS)
    return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=frame)


def frame_name(frame_id: str) -> str:
    """A frame as tf2 names it: ROS 1's leading slash means nothing."""
    return frame_id.lstrip("/")


def pose_of(message: geometry.Pose) -> Pose:
    """The planar pose. Its yaw is NaN when the quaternion is all zero or not finite."""
    q = message.orientation
    usable = 0 < math.hypot(q.x, q.y, q.z, q.w) < math.inf
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)
    return Pose(message.position.x, message.position.y, yaw if usable else math.nan)


def placement_of(message: geometry.Pose) -> Placement:
    """The same, and whether it hangs upside down."""
    q = message.orientation
    return Placement(pose_of(message), mirrored=q.x * q.x + q.y * q.y > q.z * q.z + q.w * q.w)


def pose_message(pose: Pose) -> geometry.Pose:
    message = geometry.Pose()
    message.position.x, message.position.y = float(pose.x), float(pose.y)
    message.orientation.z, message.orientation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
    return message


def transform_message(header: Header, child: str, pose: Pose, height: float = 0.0) -> geometry.TransformStamped:
    stamped = geometry.TransformStamped(header=header, child_frame_id=child)
    shift, stamped.transform.rotation = stamped.transform.translation, pose_message(pose).orientation
    shift.x, shift.y, shift.z = float(pose.x), float(pose.y), height
    return stamped


def path_message(header: Header, poses: Array) -> Path:
    """Of poses (n, 3)."""
    stamped = [geometry.PoseStamped(header=header, pose=pose_message(Pose(*row))) for row in poses.tolist()]
    return Path(header=header, poses=stamped)


def twist_in(message: geometry.Twist) -> OmniTwist:
    return OmniTwist(message.linear.x, message.angular.z, message.linear.y)


def twist_message(twist: AnyTwist) -> geometry.Twist:
    message = geometry.Twist()
    message.linear.x, message.linear.y, message.angular.z = float(twist.v), float(twist.vy), float(twist.omega)
    return message


def goal_of(message: geometry.PoseStamped) -> FramedGoal:
    """An all-zero quaternion leaves the heading free. The stamp is ignored: it is often zero or old."""
    q, pose = message.pose.orientation, pose_of(message.pose)
    yaw = pose.yaw if any((q.x, q.y, q.z, q.w)) else None
    return FramedGoal(Goal(pose.x, pose.y, yaw), frame_name(message.header.frame_id))


def goal_message(goal: Goal, frame: str) -> geometry.PoseStamped:
    pose = pose_message(Pose(goal.x, goal.y, goal.yaw or 0.0))
    if goal.yaw is None:
        pose.orientation.w = 0.0
    return geometry.PoseStamped(header=Header(frame_id=frame), pose=pose)
