"""The scripted movers, for RViz and the live page."""

from __future__ import annotations

from collections.abc import Sequence

from geometry_msgs.msg import Point, Vector3
from rclpy.node import Node
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.nodes.plumbing import qos
from lsb_cbf_controller.nodes.plumbing.messages import pose_message
from lsb_cbf_controller.sim.movers import ScriptedMover


class MoverMarkers:
    """A flat cylinder for a disc, and an outline for a polygon. They are built once, and only their poses change."""

    def __init__(self, node: Node, movers: Sequence[ScriptedMover]) -> None:
        self._movers = movers
        self._markers = [_marker(index, mover.shape) for index, mover in enumerate(movers)]
        self._publisher = node.create_publisher(MarkerArray, "~/movers", qos.RELIABLE)

    def publish(self, header: Header, time: float) -> None:
        """Show them at this time of their scripts."""
        if not (self._movers and self._publisher.get_subscription_count()):
            return
        for marker, mover in zip(self._markers, self._movers, strict=True):
            marker.header, marker.pose = header, pose_message(mover.pose(time))
        self._publisher.publish(MarkerArray(markers=self._markers))


def _marker(index: int, shape: Footprint) -> Marker:
    marker = Marker(ns="movers", id=index, color=ColorRGBA(r=0.9, g=0.7, b=0.3, a=1.0))
    if shape.radius:
        marker.type, marker.scale = Marker.CYLINDER, Vector3(x=2 * shape.radius, y=2 * shape.radius, z=0.001)
    else:
        corners = shape.vertices.tolist()
        marker.type, marker.scale = Marker.LINE_STRIP, Vector3(x=0.04)
        marker.points = [Point(x=x, y=y) for x, y in [*corners, corners[0]]]
    return marker
