"""The node behind the live page. It knows the robot only through its topics, so it cannot delay control."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from lsb_cbf_msgs.msg import Status
from nav_msgs.msg import Path
from rclpy.clock import Clock, ClockType
from sensor_msgs.msg import PointCloud2
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker, MarkerArray

from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import robot_file
from lsb_cbf_controller.geometry.pose import Goal
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.nodes.plumbing import process, qos
from lsb_cbf_controller.nodes.plumbing.maps import MapSource
from lsb_cbf_controller.nodes.plumbing.messages import goal_message, pose_of
from lsb_cbf_controller.nodes.plumbing.parameters import ROBOT, Parameter, declare
from lsb_cbf_controller.nodes.viewer.stick import Stick
from lsb_cbf_controller.view import layers
from lsb_cbf_controller.view.server import LOOPBACK, LivePage
from lsb_cbf_controller.view.zones import KINDS

PARAMETERS = (
    ROBOT,
    Parameter("map", "", "A Nav2 map YAML or a world file. Unset: the `map` topic."),
    Parameter("host", LOOPBACK, "The address to listen on. Whoever can reach it can drive the robot."),
    Parameter("port", 8765, "The port to listen on. When it is taken, the next free one.", 0, 65535),
)

_PERIOD = 0.2
_SILENCE = 2.0
"""Seconds without a status, after which the page stops showing the last one as live."""
_STOP_PATIENCE = 1.0


class Viewer(process.ProcessNode):
    def __init__(self) -> None:
        super().__init__("viewer")
        settings = declare(self, PARAMETERS)
        robot = load_robot(robot_file(settings["robot"]))
        self._maps = MapSource(self, settings["map"])
        self._world: World | None = None
        self._frame = ""
        self._status_heard = -math.inf
        self._stop_asked = math.inf
        self._feeds: list[Any] = []
        self._goals = self.create_publisher(PoseStamped, "goal_pose", qos.RELIABLE)
        self._stop = self.create_client(Trigger, "stop")
        self._stick = Stick(self, robot)
        self._page = LivePage(settings["host"], settings["port"], self._send_goal, self._send_stop, self._stick.drive)
        self._page.show("setup", layers.setup_layer(robot))
        self.create_subscription(Status, "status", self._on_status, qos.SENSOR)
        # Wall time, so that the page goes on while a simulator's clock is paused.
        self.create_timer(_PERIOD, self._upkeep, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self.get_logger().info(f"live page: {self._page.url}")
        if self._page.public:
            self.get_logger().warning("the live page has no password: anyone who can reach it can drive the robot")

    def wind_down(self) -> bool:
        self._page.close()
        self._stick.flush()
        return True

    def _upkeep(self) -> None:
        self._subscribe_while_watched()
        self._maps.receive()
        if (world := self._maps.world) is not self._world and world is not None:
            self._world = world
            self._page.show("world", layers.world_layer(world))
        now = time.monotonic()
        if now - self._status_heard > _SILENCE:
            self._page.show("status", None)
        unanswered = now - self._stop_asked > _STOP_PATIENCE
        warning = "The controller has not answered Stop. Stop the robot by other means."
        advice = self._stick.upkeep()
        self._page.show("notice", warning if unanswered else advice)

    def _subscribe_while_watched(self) -> None:
        """The controller builds markers only for subscribers, so with no page open we cost it nothing."""
        if self._page.connections and not self._feeds:
            feeds: list[tuple[Any, str, Callable[[Any], None], Any]] = [
                (Path, "plan", self._on_plan, qos.LATCHED),
                (MarkerArray, "controller/markers", self._on_markers, qos.SENSOR),
                (MarkerArray, "controller/zones", self._on_zones, qos.LATCHED),
                (PointCloud2, "controller/scan_points", self._on_scan, qos.SENSOR),
                (MarkerArray, "tracks", self._on_tracks, qos.SENSOR),
                (MarkerArray, "simulator/movers", self._on_movers, qos.SENSOR),
            ]
            self._feeds = [self.create_subscription(*feed) for feed in feeds]
        while self._feeds and not self._page.connections:
            self.destroy_subscription(self._feeds.pop())

    def _on_status(self, status: Status) -> None:
        self._status_heard, self._frame = time.monotonic(), status.header.frame_id
        words = ("state", "reason", "fault", "source", "source_reason", "goal_count")
        figures = {
            "speed": status.command.linear.x,
            "turn": status.command.angular.z,
            "clearance": status.clearance,
            "remaining": status.remaining,
        }
        content = {name: getattr(status, name) for name in words}
        content |= {name: layers.number(value) for name, value in figures.items()}
        self._page.show("status", content | {"pose": next(iter(layers.rows([pose_of(status.pose)])), None)})

    def _on_plan(self, plan: Path) -> None:
        self._page.show("route", layers.rows([pose_of(stamped.pose) for stamped in plan.poses]))

    def _on_markers(self, message: MarkerArray) -> None:
        self._page.show("horizon", [point for line in _lines(message, "horizon") for point in line])
        self._page.show("balls", _discs(message, "balls"))

    def _on_zones(self, message: MarkerArray) -> None:
        labels = [
            {"place": layers.rows([pose_of(label.pose)])[0], "text": label.text, "kind": kind}
            for kind in KINDS
            for label in _shown(message, kind, Marker.TEXT_VIEW_FACING)
        ]
        self._page.show("zones", {"rings": {kind: _rings(message, kind) for kind in KINDS}, "labels": labels})

    def _on_tracks(self, message: MarkerArray) -> None:
        self._page.show("tracks", {"discs": _discs(message, "track"), "forecasts": _lines(message, "forecast")})

    def _on_movers(self, message: MarkerArray) -> None:
        self._page.show("movers", {"discs": _discs(message, "movers"), "polygons": _lines(message, "movers")})

    def _on_scan(self, cloud: PointCloud2) -> None:
        self._page.show("scan", layers.rows(np.frombuffer(cloud.data, "<f4").reshape(-1, 3)[:, :2]))

    def _send_goal(self, goal: Goal) -> None:
        self._stop_asked = math.inf
        self._goals.publish(goal_message(goal, self._frame))

    def _send_stop(self) -> None:
        self._stop_asked = time.monotonic()
        self._stop.call_async(Trigger.Request()).add_done_callback(self._on_stopped)

    def _on_stopped(self, _answer: object) -> None:
        self._stop_asked = math.inf


def _shown(message: MarkerArray, name: str, kind: int) -> list[Marker]:
    return [marker for marker in message.markers if (marker.action, marker.ns, marker.type) == (Marker.ADD, name, kind)]


def _discs(message: MarkerArray, name: str) -> list[list[float]]:
    """Rows of x, y and radius."""
    discs = _shown(message, name, Marker.CYLINDER)
    return layers.rows([(disc.pose.position.x, disc.pose.position.y, disc.scale.x / 2) for disc in discs])


def _lines(message: MarkerArray, name: str) -> list[list[list[float]]]:
    """Each line's rows of x and y."""
    return [
        layers.rows(pose_of(line.pose).transform(np.reshape([(point.x, point.y) for point in line.points], (-1, 2))))
        for line in _shown(message, name, Marker.LINE_STRIP)
    ]


def _rings(message: MarkerArray, name: str) -> list[list[list[float]]]:
    """The rows of x and y of each ring in a list of edges. A ring ends where the next edge begins elsewhere."""
    points = [(point.x, point.y) for edges in _shown(message, name, Marker.LINE_LIST) for point in edges.points]
    starts, ends = np.reshape(points, (-1, 2, 2)).swapaxes(0, 1)
    return [layers.rows(ring) for ring in np.split(starts, np.flatnonzero((starts[1:] != ends[:-1]).any(axis=1)) + 1)]


def main() -> None:
    process.run(Viewer)
