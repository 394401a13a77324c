"""Stands in for ros_gz_bridge's `parameter_bridge`, with the same arguments, for the few types that a base needs."""

from __future__ import annotations

# Before all else: Gazebo needs the C++ runtime of its own prefix, and the first one to be loaded stays.
from gz import transport  # isort: skip

import re
import sys
from array import array
from collections.abc import Callable
from importlib import import_module
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.utilities import remove_ros_args
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.nodes.plumbing import process, qos

_ARGUMENT = re.compile(r"(?P<topic>[\w/]+)@[\w/]+(?P<kind>[\[\]]gz\.msgs\.\w+)")


class Bridge(process.ProcessNode):
    def __init__(self) -> None:
        super().__init__("gazebo_bridge")
        self._gazebo = transport.Node()
        for argument in remove_ros_args(sys.argv)[1:]:
            match = _ARGUMENT.fullmatch(argument)
            if match and match["kind"] in _FROM_GAZEBO:
                self._from_gazebo(match["topic"], _gazebo_type(match["kind"]), *_FROM_GAZEBO[match["kind"]])
            elif match and match["kind"] in _TO_GAZEBO:
                self._to_gazebo(match["topic"], _gazebo_type(match["kind"]), *_TO_GAZEBO[match["kind"]])
            else:
                raise InputError(f"{argument!r} cannot be bridged; install ros_gz_bridge, which knows more types")

    def wind_down(self) -> bool:
        """Gazebo calls back on a thread of its own, which must not find the publishers gone."""
        for topic in self._gazebo.subscribed_topics():
            self._gazebo.unsubscribe(topic)
        return True

    def _from_gazebo(self, topic: str, theirs: type, ours: type, convert: Callable[[Any], Any]) -> None:
        publisher = self.create_publisher(ours, topic, qos.RELIABLE)
        self._gazebo.subscribe(theirs, topic, lambda message: publisher.publish(convert(message)))

    def _to_gazebo(self, topic: str, theirs: type, ours: type, fields: Callable[[Any], dict[str, Any]]) -> None:
        publisher = self._gazebo.advertise(topic, theirs)
        self.create_subscription(
            ours, topic, lambda message: publisher.publish(theirs(**fields(message))), qos.RELIABLE
        )


def _gazebo_type(kind: str) -> type:
    name = kind.rpartition(".")[2]
    return getattr(import_module(f"gz.msgs.{name.lower()}_pb2"), name)


def _time(stamp: Any) -> Time:
    return Time(sec=stamp.sec, nanosec=stamp.nsec)


def _frame(header: Any, key: str) -> str:
    return next((entry.value[0].replace("::", "/") for entry in header.data if entry.key == key), "")


def _header(header: Any) -> Header:
    return Header(stamp=_time(header.stamp), frame_id=_frame(header, "frame_id"))


def _copy(source: Any, target: Any, axes: str = "xyz") -> None:
    for axis in axes:
        setattr(target, axis, getattr(source, axis))


def _odometry(theirs: Any) -> Odometry:
    ours = Odometry(header=_header(theirs.header), child_frame_id=_frame(theirs.header, "child_frame_id"))
    _copy(theirs.pose.position, ours.pose.pose.position)
    _copy(theirs.pose.orientation, ours.pose.pose.orientation, "xyzw")
    _copy(theirs.twist.linear, ours.twist.twist.linear)
    _copy(theirs.twist.angular, ours.twist.twist.angular)
    return ours


def _transform(theirs: Any) -> TransformStamped:
    ours = TransformStamped(header=_header(theirs.header), child_frame_id=_frame(theirs.header, "child_frame_id"))
    _copy(theirs.position, ours.transform.translation)
    _copy(theirs.orientation, ours.transform.rotation, "xyzw")
    return ours


def _scan(theirs: Any) -> LaserScan:
    return LaserScan(
        header=Header(stamp=_time(theirs.header.stamp), frame_id=theirs.frame.replace("::", "/")),
        angle_min=theirs.angle_min,
        angle_max=theirs.angle_max,
        angle_increment=theirs.angle_step,
        range_min=theirs.range_min,
        range_max=theirs.range_max,
        ranges=array("f", theirs.ranges),
    )


def _twist_fields(ours: Twist) -> dict[str, Any]:
    return {part: {axis: getattr(getattr(ours, part), axis) for axis in "xyz"} for part in ("linear", "angular")}


_FROM_GAZEBO: dict[str, tuple[type, Callable[[Any], Any]]] = {
    "[gz.msgs.Clock": (Clock, lambda theirs: Clock(clock=_time(theirs.sim))),
    "[gz.msgs.LaserScan": (LaserScan, _scan),
    "[gz.msgs.Odometry": (Odometry, _odometry),
    "[gz.msgs.Pose_V": (TFMessage, lambda theirs: TFMessage(transforms=[_transform(pose) for pose in theirs.pose])),
}
_TO_GAZEBO = {"]gz.msgs.Twist": (Twist, _twist_fields)}


def main() -> None:
    process.run(Bridge)
