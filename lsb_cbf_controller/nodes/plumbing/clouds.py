"""From a `PointCloud2` topic to its points."""

from __future__ import annotations

import numpy as np
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import PointCloud2, PointField

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.perception.clouds.cloud import MAX_CLOUD_POINTS

MAX_CLOUD_BYTES, MAX_CLOUD_SENSORS = 64 * 2**20, 8
_FLOATS = {PointField.FLOAT32: "f4", PointField.FLOAT64: "f8"}
"""Whole numbers come in a unit that the message does not give."""
_NO_FIELD = PointField()


class CloudMailbox(Mailbox):
    """Reliable where its publishers are. A best-effort subscription loses nearly every message of over 0.5 MB."""

    def __init__(self, node: Node, topic: str, depth: int) -> None:
        super().__init__(node, PointCloud2, topic, qos.sensor(depth))
        self.has_best_effort_publisher = False

    def match_publishers(self) -> None:
        """Call this now and then. A reliable subscription would not hear a best-effort publisher."""
        offers = self._node.get_publishers_info_by_topic(self.subscription.topic_name)
        kinds = {offer.qos_profile.reliability for offer in offers}
        self.has_best_effort_publisher = ReliabilityPolicy.BEST_EFFORT in kinds
        wanted = ReliabilityPolicy.BEST_EFFORT if self.has_best_effort_publisher else ReliabilityPolicy.RELIABLE
        if offers and wanted != self._qos.reliability:
            self._node.destroy_subscription(self.subscription)
            self._qos = QoSProfile(depth=self._qos.depth, reliability=wanted)
            self._subscribe()


def flaw_of(cloud: PointCloud2) -> str:
    """Why a cloud cannot be used, as words to follow its name. Empty if it can."""
    if cloud.height * cloud.width > MAX_CLOUD_POINTS or len(cloud.data) > MAX_CLOUD_BYTES:
        return f"has over {MAX_CLOUD_POINTS:,} points or {MAX_CLOUD_BYTES >> 20} MiB; lower the sensor's resolution"
    if not cloud.height * cloud.width:
        return ""
    for axis in "xyz":
        if (field := _field(cloud, axis)).datatype not in _FLOATS:
            return f"has no field {axis} of FLOAT32 or FLOAT64; have its driver give x, y and z so, in metres"
        if field.offset + np.dtype(_FLOATS[field.datatype]).itemsize > cloud.point_step:
            return f"has its field {axis} beyond its point_step; have its driver give the bytes of one point there"
    if (cloud.height - 1) * _row_step(cloud) + cloud.width * cloud.point_step > len(cloud.data):
        return "has less data than its width, height, point_step and row_step call for; have its driver mend them"
    return ""


def points_of(cloud: PointCloud2) -> Array:
    """A new array (n, 3), in the frame of a cloud that has no flaw. NumPy lets go of the interpreter's lock for it."""
    points = np.empty((cloud.height, cloud.width, 3))
    for column, axis in enumerate("xyz" if points.size else ""):
        field = _field(cloud, axis)
        kind, strides = "<>"[cloud.is_bigendian] + _FLOATS[field.datatype], (_row_step(cloud), cloud.point_step)
        with np.errstate(invalid="ignore"):  # a signalling NaN
            points[..., column] = np.ndarray(points.shape[:2], kind, cloud.data, field.offset, strides)
    return points.reshape(-1, 3)


def _field(cloud: PointCloud2, name: str) -> PointField:
    return next((field for field in cloud.fields if field.name == name), _NO_FIELD)


def _row_step(cloud: PointCloud2) -> int:
    """Some drivers leave it at 0."""
    return int(max(cloud.row_step, cloud.width * cloud.point_step))
