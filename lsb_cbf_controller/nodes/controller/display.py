"""What the controller publishes for people to look at: its route, horizon, balls, scan and tracks."""

from __future__ import annotations

import numpy as np
from nav_msgs.msg import Path
from rclpy.node import Node
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from lsb_cbf_controller.geometry.mover import GIRTH, VX
from lsb_cbf_controller.geometry.pose import XY, Array, Pose
from lsb_cbf_controller.nodes.plumbing import markers, qos
from lsb_cbf_controller.nodes.plumbing.messages import path_message
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import Step
from lsb_cbf_controller.view.palette import FORECAST_SECONDS

_MAX_PLAN_POSES, MAX_TRACKS = 200, 40
"""Building a message of more would take a good part of a tick."""
_MAX_CLOUD_POINTS, _ABOVE_THE_FLOOR = 1000, 0.1


class Display:
    """Markers and points are only built while somebody subscribes to them."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self._footprint, self._height = robot.footprint, robot.height
        self._plan = node.create_publisher(Path, "plan", qos.LATCHED)
        self._markers = node.create_publisher(MarkerArray, "~/markers", qos.RELIABLE)
        self._points = node.create_publisher(PointCloud2, "~/scan_points", qos.RELIABLE)
        self._tracks = node.create_publisher(MarkerArray, "tracks", qos.RELIABLE)
        self._route: Array = np.empty((0, 3))
        self._balls_shown = 0

    def show_route(self, header: Header, route: Array) -> None:
        if route is self._route or not (len(route) or len(self._route)):
            return
        self._route = route
        kept = route[np.linspace(0, len(route) - 1, min(len(route), _MAX_PLAN_POSES)).round().astype(int)]
        self._plan.publish(path_message(header, kept))

    def show_step(self, header: Header, step: Step, pose: Pose | None) -> None:
        if not self._markers.get_subscription_count():
            return
        shapes = [markers.line(header, "horizon", step.horizon.tolist())]
        shapes += markers.discs(header, "balls", step.balls[:, [0, 1, 3]], self._balls_shown)
        if pose is not None:
            shapes.append(markers.body(header, self._footprint, pose))
        self._balls_shown = len(step.balls)
        self._markers.publish(MarkerArray(markers=shapes))

    def show_tracks(self, header: Header, movers: Array, pose: Pose | None) -> None:
        """The nearest movers (n, 5), each with a line to where it is forecast to be."""
        if not self._tracks.get_subscription_count():
            return
        nearest = movers[np.argsort(np.hypot(*(movers[:, XY] - (pose or Pose()).xy).T))[:MAX_TRACKS]]
        shapes = [markers.clearing(header), *markers.discs(header, "track", nearest[:, [0, 1, GIRTH]])]
        for index, mover in enumerate(nearest):
            ends = mover[XY], mover[XY] + FORECAST_SECONDS * mover[VX:GIRTH]
            shapes.append(markers.line(header, "forecast", ends, index=index))
        self._tracks.publish(MarkerArray(markers=shapes))

    def show_scans(self, header: Header, scans: list[Scan | Cloud], pose: Pose) -> None:
        if scans and self._points.get_subscription_count():
            hits = [_in_the_way(one, self._height) if isinstance(one, Cloud) else _hits(one) for one in scans]
            self._points.publish(markers.cloud(header, pose.transform(np.vstack(hits))))


def _in_the_way(cloud: Cloud, height: float) -> Array:
    """Points (n, 2) in the base's frame, from well above the floor up to the robot's height."""
    points = cloud.points[(cloud.points[:, 2] > _ABOVE_THE_FLOOR) & (cloud.points[:, 2] < height)]
    return cloud.taken_at.transform(points[:: len(points) // _MAX_CLOUD_POINTS + 1, XY])


def _hits(scan: Scan) -> Array:
    """Points (n, 2) in the base's frame."""
    beams = np.flatnonzero((scan.ranges > scan.range_min) & (scan.ranges < scan.range_max))
    bearings = scan.angle_min + scan.angle_increment * beams
    hits = scan.ranges[beams, None] * np.column_stack([np.cos(bearings), np.sin(bearings)])
    return scan.taken_at.compose(scan.mount).transform(hits)
