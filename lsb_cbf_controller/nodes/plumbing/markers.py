"""Shapes for RViz."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Sequence

import numpy as np
from geometry_msgs.msg import Point, Vector3
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.nodes.plumbing.messages import pose_message

_COLOURS = {
    "walls": (0.15, 0.17, 0.2, 1.0),
    "footprint": (0.1, 0.4, 0.85, 1.0),
    "trail": (0.1, 0.4, 0.85, 0.5),
    "horizon": (0.95, 0.5, 0.1, 1.0),
    "balls": (0.15, 0.7, 0.4, 0.12),
    "track": (0.48, 0.25, 0.77, 0.4),
    "forecast": (0.48, 0.25, 0.77, 1.0),
    "keep_out": (0.7, 0.15, 0.12, 1.0),
    "slow": (0.65, 0.49, 0.0, 1.0),
}
_LINE_WIDTH, _TEXT_HEIGHT = 0.015, 0.2
_XYZ = [PointField(name=name, offset=4 * i, datatype=PointField.FLOAT32, count=1) for i, name in enumerate("xyz")]


def line(
    header: Header, name: str, points: Iterable[Sequence[float]], kind: int = Marker.LINE_STRIP, index: int = 0
) -> Marker:
    """A line through points (x, y, ...). With fewer than two, the marker takes the last line away."""
    marker = _marker(header, name, kind, index)
    marker.scale.x = _LINE_WIDTH
    marker.points = [Point(x=float(x), y=float(y)) for x, y, *_ in points]
    marker.action = Marker.ADD if len(marker.points) > 1 else Marker.DELETE
    return marker


def discs(header: Header, name: str, circles: Array, shown_before: int = 0) -> list[Marker]:
    """A flat cylinder for each row (x, y, radius). Those beyond them, up to `shown_before`, are taken away."""
    markers = [_marker(header, name, Marker.CYLINDER, index + 1) for index in range(max(len(circles), shown_before))]
    for marker in markers:
        marker.action = Marker.DELETE
    for marker, (x, y, radius) in zip(markers, circles.tolist(), strict=False):
        if 0 < radius < math.inf:
            marker.action, marker.scale = Marker.ADD, Vector3(x=2 * radius, y=2 * radius, z=0.001)
            marker.pose.position.x, marker.pose.position.y = x, y
    return markers


def text(header: Header, name: str, words: str, place: tuple[float, float], index: int) -> Marker:
    marker = _marker(header, name, Marker.TEXT_VIEW_FACING, index)
    marker.text, marker.scale.z = words, _TEXT_HEIGHT
    marker.pose.position.x, marker.pose.position.y = place
    return marker


def clearing(header: Header) -> Marker:
    """Takes away all that its topic has shown."""
    return Marker(header=header, action=Marker.DELETEALL)


def body(header: Header, footprint: Footprint, pose: Pose) -> Marker:
    marker = line(header, "footprint", [*footprint.outline, footprint.outline[0]])
    marker.pose = pose_message(pose)
    return marker


def walls(header: Header, world: World) -> list[Marker]:
    return [line(header, "walls", world.edges.reshape(-1, 2), Marker.LINE_LIST), *discs(header, "walls", world.circles)]


def cloud(header: Header, points: Array) -> PointCloud2:
    """Points (n, 2) on the floor."""
    xyz = np.column_stack([points, np.zeros(len(points))]).astype("<f4")
    message = PointCloud2(header=header, height=1, width=len(xyz), fields=_XYZ, point_step=12, is_dense=True)
    message.row_step, message.data = xyz.nbytes, array("B", xyz.tobytes())
    return message


def _marker(header: Header, name: str, kind: int, index: int = 0) -> Marker:
    colour = ColorRGBA(**dict(zip("rgba", _COLOURS[name], strict=True)))
    return Marker(header=header, ns=name, id=index, type=kind, color=colour)
