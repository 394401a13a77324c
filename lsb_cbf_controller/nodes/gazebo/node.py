"""The gazebo node: runs Gazebo on a robot and a world, localises by its true poses, and judges contact by them."""

from __future__ import annotations

import os
import tempfile
from contextlib import ExitStack
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import robot_file
from lsb_cbf_controller.files.world import load_scene
from lsb_cbf_controller.geometry.pose import Goal, Pose
from lsb_cbf_controller.nodes.gazebo.drive import BASE, ODOM, POSE_RATE
from lsb_cbf_controller.nodes.gazebo.localiser import Localiser
from lsb_cbf_controller.nodes.gazebo.meshes import SAG
from lsb_cbf_controller.nodes.gazebo.scene import LIDAR_FRAME, LIDAR_HEIGHT, write_scene
from lsb_cbf_controller.nodes.gazebo.server import Server
from lsb_cbf_controller.nodes.plumbing import markers, process, qos
from lsb_cbf_controller.nodes.plumbing.diagnostics import Diagnostics
from lsb_cbf_controller.nodes.plumbing.mailbox import Mailbox
from lsb_cbf_controller.nodes.plumbing.messages import (
    header_message,
    pose_of,
    stamp_of,
    transform_message,
)
from lsb_cbf_controller.nodes.plumbing.parameters import ROBOT, Parameter, declare, pose_numbers
from lsb_cbf_controller.nodes.simulator.autostart import Autostart

MAP = "map"
_PERIOD = 0.1
_TOUCH = SAG
"""Metres of clearance that count as contact: Gazebo stops a body at a wall, so it need never overlap."""

PARAMETERS = (
    ROBOT,
    Parameter("world", "", "A world file or Nav2 map YAML. Required.", if_unset="give a world file or a map's YAML"),
    Parameter("start", "0,0,0", "Where the robot starts: x,y,yaw."),
    Parameter("goal", "", "A first goal for the controller: x,y or x,y,yaw."),
    Parameter("gui", False, "Open Gazebo's window."),
    Parameter("real_time_factor", 1.0, "Simulated seconds a second, at most.", 0.05, 10.0),
)


class GazeboNode(process.ProcessNode):
    def __init__(self, cleanup: ExitStack) -> None:
        super().__init__("gazebo")
        settings = declare(self, PARAMETERS)
        robot, (world, movers) = load_robot(robot_file(settings["robot"])), load_scene(settings["world"])
        if movers:
            self.get_logger().warning(f"{settings['world']}: its movers are left out of Gazebo; maze_sim runs them")
        start = Pose(*pose_numbers("start", settings["start"]))
        if settings["goal"]:
            self._autostart = Autostart(self, Goal(*pose_numbers("goal", settings["goal"])), MAP)
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="lsb_cbf_gazebo_")))
        try:
            scene = write_scene(folder, robot, world, start, settings["real_time_factor"])
        except InputError as error:
            raise InputError(f"{settings['world']}: {error}") from None
        self._footprint, self._exact = robot.footprint, ExactClearance(world, robot.footprint)
        self._least = self._exact.at(start)
        if self._least <= _TOUCH:
            raise InputError(f"start: the robot touches an obstacle at {settings['start']}; give a free start:=x,y,yaw")
        self._localiser = Localiser()
        self._connect()
        self._walls.publish(MarkerArray(markers=markers.walls(Header(frame_id=MAP), world)))
        self._static_tf.publish(
            TFMessage(transforms=[transform_message(Header(frame_id=BASE), LIDAR_FRAME, Pose(), LIDAR_HEIGHT)])
        )
        self._server = Server(scene, settings["gui"])
        cleanup.callback(self._server.stop)
        self.get_logger().info(f"running {scene} with GZ_PARTITION={os.environ.get('GZ_PARTITION', '')}")

    def _connect(self) -> None:
        self._truth, self._wheels = (
            Mailbox(self, Odometry, topic, qos.sensor(10 * POSE_RATE)) for topic in ("ground_truth", "odom")
        )
        self._tf = self.create_publisher(TFMessage, "tf", qos.RELIABLE)
        self._static_tf = self.create_publisher(TFMessage, "tf_static", qos.LATCHED)
        # Under the simulator's names, so that one RViz view serves both.
        self._walls = self.create_publisher(MarkerArray, "simulator/walls", qos.LATCHED)
        self._markers = self.create_publisher(MarkerArray, "simulator/markers", qos.RELIABLE)
        self._diagnostics = Diagnostics(self)
        self.create_timer(_PERIOD, self._follow)

    def _follow(self) -> None:
        if (status := self._server.exit_status) is not None:
            raise SystemExit(f"error: Gazebo ended with status {status}; its lidar needs OpenGL 3.3, as Mesa's EGL has")
        true, wheels = _poses(self._truth), _poses(self._wheels)
        self._localiser.true.extend(true)
        self._localiser.wheels.extend(wheels)
        if not true:
            return
        if (correction := self._localiser.correction()) is not None:
            self._tf.publish(
                TFMessage(transforms=[transform_message(header_message(correction[0], MAP), ODOM, correction[1])])
            )
        for _, pose in true:
            self._judge(pose)
        self._show(header_message(true[-1][0], MAP), true[-1][1])

    def _judge(self, pose: Pose) -> None:
        clearance = self._exact.at(pose)
        if clearance <= _TOUCH < self._least:
            self.get_logger().error(f"contact: the robot touched an obstacle at ({pose.x:.2f}, {pose.y:.2f})")
        self._least = min(self._least, clearance)

    def _show(self, header: Header, pose: Pose) -> None:
        if self._markers.get_subscription_count():
            self._markers.publish(MarkerArray(markers=[markers.body(header, self._footprint, pose)]))
        touched = self._least <= _TOUCH
        level, words = (DiagnosticStatus.ERROR, "contact") if touched else (DiagnosticStatus.OK, "no contact")
        self._diagnostics.publish(header, level, words, {"min_clearance": self._least})


def _poses(mailbox: Mailbox) -> list[tuple[float, Pose]]:
    return [(stamp_of(message.header), pose_of(message.pose.pose)) for message, _ in mailbox.take(0.0)]


def main() -> None:
    with ExitStack() as cleanup:
        process.run(lambda: GazeboNode(cleanup))
