"""Somebody else's robot. It shares no code with our simulator, and has the habits that real ones have.

It keeps its last command for ever. Its odometry starts away from the map's origin, and its publishers are
best-effort. Its lidar is offset, turned and upside down, sees a mast on the body, and reports NaN, inf and 0.
Localisation stamps map -> odom in the future.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
import shapely
from geometry_msgs.msg import Quaternion, TransformStamped
from nav_msgs.msg import Odometry
from nodes.probe import LATCHED, Probe
from rclpy.qos import qos_profile_sensor_data as best_effort
from rclpy.time import Time
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import LaserScan
from shapely import affinity
from tf2_msgs.msg import TFMessage

OUTLINE = [[0.25, 0.16], [-0.2, 0.16], [-0.2, -0.16], [0.25, -0.16]]
TOP_SPEED, ACCEL, TURN_ACCEL = 1.0, 1.0, 3.0
ROBOT_FILE = f"""
footprint: "{OUTLINE}"
max_speed: {TOP_SPEED}
max_turn_rate: 1.5
max_accel: {ACCEL}
max_turn_accel: {TURN_ACCEL}
margin: 0.05
"""
ROOM = (0, 0, 10, 4)
BEAMS, CAMERA_AT = 360, 0.2 + 0.1j
OPTICAL_AT, OPTICAL_HEIGHT = 0.22 - 0.05j, 0.4
"""A depth camera's frame: z ahead, x to the right and y down."""


@dataclass
class Lidar:
    frame: str = "laser"
    topic: str = "scan"
    at: complex = 0.15 + 0.05j
    height: float = 0.2
    yaw: float = 0.6
    pitch: float = 0.0
    span: float = math.tau
    reach: float = 6.0
    range_max: float = 6.0
    no_return: float = math.inf
    sweep: float = 0.0
    """Seconds from the first beam to the last."""
    stamps_the_end: bool = False

    @property
    def rotation(self):
        return Rotation.from_euler("xyz", [math.pi, self.pitch, self.yaw])


class StandIn(Probe):
    """Positions are complex numbers. `odom` is the odometry's frame in the map, as (origin, yaw)."""

    def __init__(self, network, namespace="", stamped=False, obstacles=(), odometry_rate=50, prefix="", lidars=()):
        super().__init__(network, namespace, stamped, "stand_in")
        self.position, self.yaw, self.v, self.omega = 1 + 2j, 0.0, 0.0, 0.0
        self.vy = 0.0
        self.odom, self.localisation_error = (4 - 3j, 2.0), 0j
        self.obstacles, self.lidars = list(obstacles), list(lidars) or [Lidar()]
        self.silent, self.garbled = set(), set()
        self.wheel_share, self.wheel_lag = 1.0, 0.0
        """The share of a command that the wheels reach, and their time constant."""
        self.has_filter, self.odometry_scale = False, 1.0
        """Whether the true odom -> base_link is on tf, and by how much the topic overstates distances."""
        self.has_camera_odometry = False
        """Whether the topic is about a camera that hangs upside down."""
        self.localises_the_base = False
        """Whether tf has map -> base_link in place of map -> odom."""
        self.published = {}
        """When each input was last published, in ROS time."""
        self.least_clearance = math.inf
        self._prefix, self._command, self._time = prefix, (0.0, 0.0), 0.0
        self._periods = {"odom": 1 / odometry_rate, "scan": 0.1, "tf": 0.1}
        self._due = dict.fromkeys(self._periods, 0.0)
        shared = "/" if prefix else ""
        self._odometry = self.create_publisher(Odometry, "odom", best_effort)
        topics = {lidar.topic for lidar in self.lidars}
        self.scan_publishers = {topic: self.create_publisher(LaserScan, topic, best_effort) for topic in topics}
        self._tf = self.create_publisher(TFMessage, f"{shared}tf", best_effort)
        self._static = self.create_publisher(TFMessage, f"{shared}tf_static", LATCHED)
        deck = self._transform(f"{prefix}base_link", f"{prefix}deck", 0.1 + 0j, Quaternion(), 0)
        camera = self._transform(f"{prefix}base_link", f"{prefix}camera", CAMERA_AT, Quaternion(x=1.0, w=0.0), 0)
        ahead = Quaternion(x=-0.5, y=0.5, z=-0.5, w=0.5)
        optical = self._transform(f"{prefix}base_link", f"{prefix}optical", OPTICAL_AT, ahead, 0)
        optical.transform.translation.z = OPTICAL_HEIGHT
        self._static.publish(TFMessage(transforms=[deck, camera, optical, *map(self._mount, self.lidars)]))
        network.bases.append(self)

    def on_command(self, message):
        super().on_command(message)
        self._command = self.commands[-1]

    def distance_to(self, x, y):
        return abs(self.position - complex(x, y))

    @property
    def body(self):
        body = affinity.rotate(shapely.Polygon(OUTLINE), self.yaw, (0, 0), use_radians=True)
        return affinity.translate(body, self.position.real, self.position.imag)

    @property
    def clearance(self):
        body, free = self.body, self._free_space()
        return body.distance(free.boundary) * free.contains(body)

    def advance(self, duration):
        steps = math.ceil(duration / 0.01)
        (v, omega), response = np.multiply(self._command, self.wheel_share), duration / (duration + self.wheel_lag)
        self.v += np.clip(response * (v - self.v), -ACCEL * duration, ACCEL * duration)
        self.omega += np.clip(response * (omega - self.omega), -TURN_ACCEL * duration, TURN_ACCEL * duration)
        for _ in range(steps):
            heading = self.yaw + self.omega * duration / steps / 2
            self.position += complex(self.v, self.vy) * cmath.rect(duration / steps, heading)
            self.yaw += self.omega * duration / steps
        if self.v or self.omega or self.vy:
            self.least_clearance = min(self.least_clearance, self.clearance)
        self._time += duration
        for name, publish in {
            "odom": self._publish_odometry,
            "scan": self._publish_scans,
            "tf": self._localise,
        }.items():
            if self._time >= self._due[name] - 1e-6 and name not in self.silent:
                self._due[name] = max(self._due[name] + self._periods[name], self._time)
                self.published[name] = self.network.now_ns() / 1e9
                publish(self.network.now_ns())

    def _mount(self, lidar):
        rotation = Quaternion(**dict(zip("xyzw", lidar.rotation.as_quat(), strict=True)))
        mount = self._transform(f"{self._prefix}deck", self._prefix + lidar.frame, lidar.at - 0.1, rotation, 0)
        mount.transform.translation.z = lidar.height
        return mount

    def _free_space(self):
        return shapely.box(*ROOM).difference(shapely.union_all(self.obstacles))

    def _publish_odometry(self, now):
        (origin, turn), message = self.odom, Odometry(child_frame_id=f"{self._prefix}base_link")
        message.header.stamp, message.header.frame_id = Time(nanoseconds=now).to_msg(), f"{self._prefix}odom"
        position, yaw = (self.position - origin) * cmath.rect(1, -turn), self.yaw - turn
        if self.has_filter and "filter" not in self.silent:
            filtered = self._transform(message.header.frame_id, message.child_frame_id, position, _about_z(yaw), now)
            self._tf.publish(TFMessage(transforms=[filtered]))
        position *= math.nan if "odom" in self.garbled else self.odometry_scale
        pose, twist = message.pose.pose, message.twist.twist
        pose.orientation = _about_z(yaw)
        twist.linear.x, twist.angular.z = float(self.odometry_scale * self.v), float(self.omega)
        twist.linear.y = float(self.vy)
        if self.has_camera_odometry:
            message.child_frame_id, position = f"{self._prefix}camera", position + CAMERA_AT * cmath.rect(1, yaw)
            pose.orientation = Quaternion(x=math.cos(yaw / 2), y=math.sin(yaw / 2), w=0.0)
            velocity = complex(self.v + 1j * self.omega * CAMERA_AT)
            twist.linear.x, twist.linear.y, twist.angular.z = velocity.real, -velocity.imag, -float(self.omega)
        pose.position.x, pose.position.y = position.real, position.imag
        self._odometry.publish(message)

    def _localise(self, now):
        origin, turn = self.odom[0] + self.localisation_error, _about_z(self.odom[1])
        link = self._transform("map", f"{self._prefix}odom", origin, turn, now + 10**9)
        if self.localises_the_base:
            link = self._transform("map", f"{self._prefix}base_link", self.position, _about_z(self.yaw), now)
        self._tf.publish(TFMessage(transforms=[link]))

    def _publish_scans(self, now):
        for lidar in self.lidars:
            if lidar.frame not in self.silent:
                self.scan_publishers[lidar.topic].publish(self._scan(lidar, now))

    def _scan(self, lidar, now):
        message = LaserScan(angle_min=lidar.span / 2, angle_increment=-lidar.span / BEAMS, range_min=0.02)
        message.range_max, message.time_increment = lidar.range_max, lidar.sweep / (BEAMS - 1)
        stamp = now if lidar.stamps_the_end else now - round(lidar.sweep * 1e9)
        message.header.stamp, message.header.frame_id = Time(nanoseconds=stamp).to_msg(), self._prefix + lidar.frame
        angles = message.angle_min + message.angle_increment * np.arange(BEAMS)
        x, y, rise = lidar.rotation.apply(np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])).T
        ago = np.linspace(lidar.sweep, 0, BEAMS)
        heading = np.exp(1j * (self.yaw - self.omega * ago))
        ranges = self._cast(self.position + (lidar.at - self.v * ago) * heading, (x + 1j * y) * heading)
        ranges = np.minimum(ranges, np.where(rise < -1e-9, lidar.height / np.maximum(-rise, 1e-9), math.inf))
        ranges[ranges > lidar.reach] = lidar.no_return
        ranges[(x < -0.999) & (lidar.at.real > 0)] = 0.2  # the mast, which a lidar at the rear looks away from
        dropouts = np.random.default_rng(round(self._time * 1000)).choice(BEAMS, 8)
        ranges[dropouts] = [math.nan, 0.0] * 4
        message.ranges = [lidar.no_return] * BEAMS if "scan" in self.garbled else ranges.tolist()
        return message

    def _cast(self, origins, directions):
        """In lengths of each direction."""
        rings = [shapely.get_coordinates(ring) @ [1, 1j] for ring in shapely.get_parts(self._free_space().boundary)]
        starts, spans = np.concatenate([r[:-1] for r in rings]), np.concatenate([np.diff(r) for r in rings])
        starts = starts - origins[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing = (directions[:, None].conj() * spans).imag
            along_beam = (starts.conj() * spans).imag / crossing
            along_wall = (starts.conj() * directions[:, None]).imag / crossing
        return np.where((along_beam > 0) & (along_wall >= 0) & (along_wall <= 1), along_beam, math.inf).min(axis=1)

    @staticmethod
    def _transform(parent, child, position, rotation, now):
        message = TransformStamped(child_frame_id=child)
        message.header.stamp, message.header.frame_id = Time(nanoseconds=now).to_msg(), parent
        message.transform.translation.x, message.transform.translation.y = position.real, position.imag
        message.transform.rotation = rotation
        return message


def _about_z(yaw):
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
