"""The simulator node's `hardware` parameter and its movers, seen from its topics."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from nodes.probe import LATCHED, Probe, seconds
from nodes.processes import NODE
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage


def start(network, **parameters):
    (network.folder / "hall.yaml").write_text("bounds: [-2, -2, 6, 2]\n")
    (network.folder / "disc.yaml").write_text("robot_radius: 0.2\nmax_speed: 1\nmax_accel: 2\n")
    given = {"robot": "disc.yaml", "world": "hall.yaml", **parameters}
    return network.start([*NODE, "simulator", "--ros-args", *(w for n in given for w in ("-p", f"{n}:={given[n]}"))])


class Listener(Probe):
    def __init__(self, network):
        super().__init__(network)
        self.scans = self.record(LaserScan, "scan", qos_profile_sensor_data)
        self.odometry = self.record(Odometry, "odom")
        self.moving, self.fixed = self.record(TFMessage, "tf"), self.record(TFMessage, "tf_static", LATCHED)
        network.until(lambda: len(self.scans) > 5 and self.odometry and self.moving and self.fixed)


def links(messages):
    """Each offset that was sent, by parent and child frame."""
    offsets = {}
    for link in (link for message in messages for link in message.transforms):
        shift = link.transform.translation
        offsets.setdefault((link.header.frame_id, link.child_frame_id), []).append((shift.x, shift.y))
    return offsets


def test_by_default_the_map_and_the_odometry_coincide_and_scans_are_exact(network):
    start(network)
    heard = Listener(network)
    assert links(heard.fixed) == {("map", "odom"): [(0, 0)]}
    assert links(heard.moving).keys() == {("odom", "base_link")}
    scan = heard.scans[-1]
    assert (scan.header.frame_id, len(scan.ranges), scan.time_increment) == ("base_link", 720, 0)
    assert scan.ranges[::180].tolist() == pytest.approx([2, 2, 6, 2])


def test_industrial_hardware_has_a_noisy_lidar_at_its_nose_and_a_localiser_that_jumps(network):
    start(network, hardware="industrial", seed=3)
    heard = Listener(network)
    assert links(heard.fixed) == {("base_link", "laser"): [pytest.approx((0.17, 0), abs=0.005)]}
    scan = heard.scans[-1]
    assert (scan.header.frame_id, len(scan.ranges)) == ("laser", 540)
    assert (scan.angle_min, scan.scan_time, scan.time_increment) == pytest.approx((-0.75 * math.pi, 0.08, 0.08 / 720))
    ahead = [scan.ranges[270] for scan in heard.scans]
    assert np.median(ahead) == pytest.approx(6 - 0.17, abs=0.03)
    assert len(set(ahead)) > 1

    wheels, forward = heard.create_publisher(Twist, "cmd_vel", 10), Twist()
    forward.linear.x = 1.0
    network.until(lambda: wheels.publish(forward) or heard.odometry[-1].pose.pose.position.x > 1)
    corrections = links(heard.moving)["map", "odom"]
    assert corrections[0] == (0, 0)
    assert 2 <= len(set(corrections)) <= 1 + heard.odometry[-1].pose.pose.position.x / 0.25 + 1
    assert heard.odometry[-1].twist.twist.angular.z > 0, "the odometry veers"
    assert np.diff([seconds(scan.header.stamp) for scan in heard.scans]).min() > 0


def test_a_mover_is_scanned_and_its_touch_of_a_standing_robot_is_logged(network):
    (network.folder / "busy.yaml").write_text(
        "bounds: [-2, -2, 6, 2]\nmovers:\n  - {radius: 0.5, path: [[0, 3, 0]]}\n"
        "  - {radius: 0.1, repeat: true, path: [[0, 0, 1], [1, 0, 0.25], [2, 0, 1]]}"
    )
    simulator = start(network, world="busy.yaml")
    assert Listener(network).scans[-1].ranges[360] == pytest.approx(2.5)
    network.until(
        lambda: "contact: movers[1] touched the robot at (0.00, 0.00), while the robot stood" in simulator.log
    )


def test_hardware_of_an_unknown_name_is_refused_with_the_names(network):
    simulator = start(network, hardware="cheap")
    network.until(simulator.ended)
    assert simulator.popen.returncode == 2
    assert "parameter hardware: there is no hardware 'cheap'; give one of ideal, hobby" in simulator.log
    assert "Traceback" not in simulator.log
