"""The simulator node: a base with a lidar and a localiser. On ideal hardware, `map` and `odom` coincide."""

from __future__ import annotations

import math
import time
from array import array
from collections import deque

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs import msg as geometry
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import robot_file
from lsb_cbf_controller.files.world import load_scene
from lsb_cbf_controller.geometry.pose import REST, Goal, Pose
from lsb_cbf_controller.nodes.plumbing import markers, process, qos
from lsb_cbf_controller.nodes.plumbing.diagnostics import Diagnostics
from lsb_cbf_controller.nodes.plumbing.messages import (
    header_message,
    pose_message,
    pose_of,
    seconds_now,
    transform_message,
    twist_in,
    twist_message,
)
from lsb_cbf_controller.nodes.plumbing.parameters import ROBOT, Parameter, declare, pose_numbers
from lsb_cbf_controller.nodes.simulator.autostart import Autostart
from lsb_cbf_controller.nodes.simulator.mover_markers import MoverMarkers
from lsb_cbf_controller.sim.encounters import Touch
from lsb_cbf_controller.sim.hardware import PRESETS, preset
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.machine import Machine

MAP, ODOM, BASE, LASER = "map", "odom", "base_link", "laser"
_ODOMETRY_PERIOD, _SCAN_PERIOD, _DISPLAY_PERIOD, _MOVERS_PERIOD = 0.02, 0.1, 0.2, 0.1
_TRAIL_POINTS, _TRAIL_SPACING = 1000, 0.03

PARAMETERS = (
    ROBOT,
    Parameter("world", "", "A world file or Nav2 map YAML. Required.", if_unset="give a world file or a map's YAML"),
    Parameter("start", "0,0,0", "Where the robot starts: x,y,yaw."),
    Parameter("goal", "", "A first goal for the controller: x,y or x,y,yaw."),
    Parameter("enable_stamped_cmd_vel", False, "Take TwistStamped on `cmd_vel` in place of Twist."),
    Parameter("command_timeout", 0.5, "Seconds without a command before the base stops.", 0.05, 3600.0),
    Parameter("beams", 720, "The lidar's beams, over 360°.", 8, 10_000),
    Parameter("range_max", 10.0, "The lidar's range in metres.", 0.1, 1000.0),
    Parameter("hardware", "ideal", f"The faults of the wheels, the pose and the lidar: {', '.join(PRESETS)}."),
    Parameter("seed", 0, "Seeds those faults.", 0, 999_999),
)


class SimulatorNode(process.ProcessNode):
    def __init__(self) -> None:
        super().__init__("simulator")
        settings = declare(self, PARAMETERS)
        robot, (world, movers) = load_robot(robot_file(settings["robot"])), load_scene(settings["world"])
        self._footprint, self._timeout = robot.footprint, settings["command_timeout"]
        hardware = preset(settings["hardware"], "parameter hardware")
        start = Pose(*pose_numbers("start", settings["start"]))
        lidar = Lidar(world, settings["beams"], settings["range_max"])
        self._machine = machine = Machine(robot, world, start, hardware, lidar, settings["seed"], movers)
        assert machine.scanner is not None
        self._base, self._localiser, self._scanner = machine.base, machine.localiser, machine.scanner
        self._scan_frame = LASER if any(self._scanner.mount) else BASE
        self._scan_period = hardware.lidar.period
        self._trail: deque[Pose] = deque([self._base.pose], maxlen=_TRAIL_POINTS)
        self._contact_logged = False
        self._touch: Touch | None = None
        self._touches = 0
        self._mover_markers = MoverMarkers(self, movers)
        self._advertise()
        self._walls.publish(MarkerArray(markers=markers.walls(Header(frame_id=MAP), world)))
        self._publish_fixed_frames()
        self._advanced = self._commanded = time.monotonic()
        self._listen(settings["enable_stamped_cmd_vel"])
        if settings["goal"]:
            self._autostart = Autostart(self, Goal(*pose_numbers("goal", settings["goal"])), MAP)

    def _advertise(self) -> None:
        self._odometry = self.create_publisher(Odometry, "odom", qos.RELIABLE)
        self._scans = self.create_publisher(LaserScan, "scan", qos.RELIABLE)
        self._tf = self.create_publisher(TFMessage, "tf", qos.RELIABLE)
        self._static_tf = self.create_publisher(TFMessage, "tf_static", qos.LATCHED)
        self._walls = self.create_publisher(MarkerArray, "~/walls", qos.LATCHED)
        self._markers = self.create_publisher(MarkerArray, "~/markers", qos.RELIABLE)
        self._diagnostics = Diagnostics(self)

    def _listen(self, stamped: bool) -> None:
        if stamped:
            self.create_subscription(geometry.TwistStamped, "cmd_vel", lambda m: self._command(m.twist), qos.RELIABLE)
        else:
            self.create_subscription(geometry.Twist, "cmd_vel", self._command, qos.RELIABLE)
        self.create_subscription(geometry.PoseWithCovarianceStamped, "initialpose", self._place, qos.RELIABLE)
        self.create_timer(_ODOMETRY_PERIOD, self._publish_odometry)
        # A lidar with a period of its own is asked often, so that a scan goes out soon after its last beam.
        self.create_timer(_ODOMETRY_PERIOD if self._scan_period else _SCAN_PERIOD, self._publish_scan)
        self.create_timer(_DISPLAY_PERIOD, self._display)
        self.create_timer(_MOVERS_PERIOD, self._show_movers)

    def _advance(self) -> float:
        """Bring the base up to the present, and return the ROS time of that."""
        now, stamp = time.monotonic(), seconds_now(self)
        self._machine.advance(now - self._advanced)
        self._advanced = now
        self._note_touch()
        if now - self._commanded > self._timeout:
            self._commanded = math.inf
            self._base.command(REST)
        return stamp

    def _note_touch(self) -> None:
        """A mover's touch does not stop the base, since a script walks into a parked robot too."""
        if (touch := self._machine.encounters.touch) and not self._touch:
            self._touches += 1
            self.get_logger().error(f"contact: {touch}")
        self._touch = touch

    def _command(self, message: geometry.Twist) -> None:
        self._advance()
        self._commanded = self._advanced
        self._base.command(twist_in(message))

    def _place(self, message: geometry.PoseWithCovarianceStamped) -> None:
        pose = pose_of(message.pose.pose)
        if not math.isfinite(sum(pose)) or message.header.frame_id not in ("", MAP, ODOM):
            self.get_logger().warning(f"initialpose is ignored; give a finite pose in the frame '{MAP}'")
            return
        self._machine.place(pose)
        self._trail.clear()
        self._trail.append(pose)
        self._publish_odometry()  # before any scan from the new place, which would be taken for obstacles at the old

    def _publish_fixed_frames(self) -> None:
        links = [transform_message(Header(frame_id=MAP), ODOM, Pose())] if self._localiser.is_exact else []
        if self._scan_frame != BASE:
            links.append(transform_message(Header(frame_id=BASE), self._scan_frame, self._scanner.mount))
        self._static_tf.publish(TFMessage(transforms=links))

    def _publish_odometry(self) -> None:
        header, localiser = header_message(self._advance(), ODOM), self._localiser
        message = Odometry(header=header, child_frame_id=BASE)
        message.pose.pose, message.twist.twist = pose_message(localiser.odometry), twist_message(localiser.twist)
        self._odometry.publish(message)
        links = [transform_message(header, BASE, localiser.odometry)]
        if not localiser.is_exact:
            links.append(transform_message(Header(stamp=header.stamp, frame_id=MAP), ODOM, localiser.correction))
        self._tf.publish(TFMessage(transforms=links))

    def _publish_scan(self) -> None:
        now = self._advance()
        if (scan := self._scanner.take()) is None:
            return
        header = header_message(max(now - scan.age, 0.0), self._scan_frame)
        message = LaserScan(header=header, ranges=array("f", scan.ranges.tolist()))
        message.scan_time, message.time_increment = self._scan_period or _SCAN_PERIOD, scan.time_increment
        message.angle_min, message.angle_increment = scan.angle_min, scan.angle_increment
        message.angle_max = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)
        message.range_min, message.range_max = scan.range_min, scan.range_max
        self._scans.publish(message)

    def _show_movers(self) -> None:
        self._mover_markers.publish(header_message(self._advance(), MAP), self._machine.now)

    def _display(self) -> None:
        header, base = header_message(seconds_now(self), MAP), self._base
        if math.dist(base.pose[:2], self._trail[-1][:2]) > _TRAIL_SPACING:
            self._trail.append(base.pose)
        if self._markers.get_subscription_count():
            shapes = [markers.body(header, self._footprint, base.pose), markers.line(header, "trail", self._trail)]
            self._markers.publish(MarkerArray(markers=shapes))
        if base.collided and not self._contact_logged:
            self.get_logger().error(f"contact: the robot touched an obstacle at ({base.pose.x:.2f}, {base.pose.y:.2f})")
        self._contact_logged = base.collided
        in_contact = base.collided or self._touch
        level, words = (DiagnosticStatus.ERROR, "contact") if in_contact else (DiagnosticStatus.OK, "no contact")
        figures = {"min_clearance": base.min_clearance, "mover_clearance": self._machine.encounters.min_clearance}
        self._diagnostics.publish(header, level, words, figures | {"mover_touches": self._touches})


def main() -> None:
    process.run(SimulatorNode)
