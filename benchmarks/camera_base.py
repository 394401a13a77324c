"""A base with a depth camera and a mapper, in a room with a table top. It shares no code with the package.

Its arguments are the camera's columns and rows, and the cells along a side of the map. Zero leaves either out.
"""

from __future__ import annotations

import math
import signal
import sys
import time
from array import array
from contextlib import suppress

import numpy as np
import rclpy
from geometry_msgs.msg import Quaternion, TransformStamped, Twist
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Float64, Header
from tf2_msgs.msg import TFMessage

RADIUS, RATE, MAP_PERIOD = 0.2, 15, 2.0
ROOM = (0.0, 0.0, 0.0), (8.0, 5.0, 2.5)
TABLE_TOP = (3.5, 1.9, 0.70), (4.5, 3.1, 0.73)
_CAMERA_HEIGHT, _CELL = 0.4, 0.05
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class CameraBase(Node):
    def __init__(self, columns: int, rows: int, cells: int) -> None:
        super().__init__("base")
        self._x, self._y, self._yaw, self._twist, self._moved = 1.0, 2.5, 0.0, Twist(), time.monotonic()
        self.create_subscription(Twist, "cmd_vel", self._obey, 10)
        self._odometry, self._gap = self.create_publisher(Odometry, "odom", 1), self.create_publisher(Float64, "gap", 9)
        self.create_timer(0.02, self._publish_odometry)
        odom = TransformStamped(header=Header(frame_id="map"), child_frame_id="odom")
        camera = TransformStamped(header=Header(frame_id="base_link"), child_frame_id="optical")
        camera.transform.translation.z = _CAMERA_HEIGHT
        camera.transform.rotation = Quaternion(x=-0.5, y=0.5, z=-0.5, w=0.5)
        self.create_publisher(TFMessage, "tf_static", _LATCHED).publish(TFMessage(transforms=[odom, camera]))
        if columns:
            self._start_camera(columns, rows)
        if cells:
            self._start_mapper(cells)

    def _move(self) -> Header:
        seconds, self._moved = time.monotonic() - self._moved, time.monotonic()
        way, turn = self._twist.linear.x * seconds, self._twist.angular.z * seconds
        self._x, self._y = (
            self._x + way * math.cos(self._yaw + turn / 2),
            self._y + way * math.sin(self._yaw + turn / 2),
        )
        self._yaw += turn
        return Header(stamp=self.get_clock().now().to_msg(), frame_id="odom")

    def _obey(self, twist: Twist) -> None:
        self._move()
        self._twist = twist

    def _publish_odometry(self) -> None:
        message = Odometry(header=self._move(), child_frame_id="base_link")
        pose, message.twist.twist = message.pose.pose, self._twist
        pose.position.x, pose.position.y = self._x, self._y
        pose.orientation = Quaternion(z=math.sin(self._yaw / 2), w=math.cos(self._yaw / 2))
        self._odometry.publish(message)
        nearest = np.clip((self._x, self._y), TABLE_TOP[0][:2], TABLE_TOP[1][:2])
        self._gap.publish(Float64(data=math.dist(nearest, (self._x, self._y)) - RADIUS))

    def _start_camera(self, columns: int, rows: int) -> None:
        """Points take 20 bytes, as with a colour."""
        self._right = np.linspace(-0.95, 0.95, columns, dtype=np.float32)
        self._down = np.linspace(-0.55, 0.55, rows, dtype=np.float32)[:, None]
        fields = [PointField(name=axis, offset=4 * k, datatype=7, count=1) for k, axis in enumerate("xyz")]
        self._cloud = PointCloud2(height=rows, width=columns, fields=fields, point_step=20, row_step=20 * columns)
        self._cloud.data = array("B", bytes(20 * columns * rows))
        self._points = np.frombuffer(self._cloud.data, np.float32).reshape(rows, columns, 5)
        self._clouds = self.create_publisher(PointCloud2, "points", 2)
        self.create_timer(1 / RATE, self._publish_cloud)

    def _publish_cloud(self) -> None:
        self._cloud.header = Header(stamp=self._move().stamp, frame_id="optical")
        (enters, leaves), walls = self._depths(TABLE_TOP), self._depths(ROOM)[1]
        depth = np.where((enters > 0) & (enters <= leaves), enters, walls)
        for axis, share in enumerate((self._right, self._down, 1)):
            np.multiply(depth, share, out=self._points[..., axis])
        self._clouds.publish(self._cloud)

    def _depths(self, box: tuple[tuple[float, ...], ...]) -> tuple[np.ndarray, np.ndarray]:
        """At which each pixel's ray enters a box, and leaves it."""
        cos, sin = math.cos(self._yaw), math.sin(self._yaw)
        rays = cos + sin * self._right, sin - cos * self._right, -self._down
        place, enters, leaves = (self._x, self._y, _CAMERA_HEIGHT), -np.inf, np.inf
        for low, high, start, ray in zip(*box, place, rays, strict=True):
            with np.errstate(divide="ignore"):
                ends = (low - start) / ray, (high - start) / ray
            enters, leaves = np.maximum(enters, np.minimum(*ends)), np.minimum(leaves, np.maximum(*ends))
        return enters.astype(np.float32), leaves.astype(np.float32)

    def _start_mapper(self, cells: int) -> None:
        """The room, in the corner of a hall with a post every 2 m."""
        self._map = OccupancyGrid(header=Header(frame_id="map"), data=array("b", bytes(cells * cells)))
        self._map.info.width, self._map.info.height, self._map.info.resolution = cells, cells, _CELL
        self._cells = np.frombuffer(self._map.data, np.int8).reshape(cells, cells)
        columns, rows = (round(side / _CELL) for side in ROOM[1][:2])
        self._cells[::40, ::40], self._cells[: rows + 1, : columns + 1], self._cells[:rows, :columns] = 100, 100, 0
        self._maps = self.create_publisher(OccupancyGrid, "map", _LATCHED)
        self.create_timer(MAP_PERIOD, self._publish_map)

    def _publish_map(self) -> None:
        self._cells[-2, -2] = 100 - self._cells[-2, -2]
        self._maps.publish(self._map)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with suppress(KeyboardInterrupt):
        rclpy.spin(CameraBase(*map(int, sys.argv[1:])))
    rclpy.shutdown()
