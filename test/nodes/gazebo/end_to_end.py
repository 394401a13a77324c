"""`gazebo_sim` with the real Gazebo: `scripts/test --gazebo`. Contact is judged with Shapely, on Gazebo's poses."""

import ipaddress
import math
import re
import signal
from pathlib import Path

import numpy as np
import psutil
import pytest
import shapely
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from nodes.probe import OUTCOMES, Probe, planar, seconds
from nodes.processes import is_running
from sensor_msgs.msg import LaserScan
from shapely import affinity

from lsb_cbf_controller.files import shipped


def free_space(name):
    file = yaml.safe_load(shipped.world_file(name).read_text())
    polygons = [shapely.Polygon(solid["polygon"]) for solid in file["obstacles"] if "polygon" in solid]
    circles = [solid["circle"] for solid in file["obstacles"] if "circle" in solid]
    discs = [shapely.Point(x, y).buffer(radius, 64) for x, y, radius in circles]
    return shapely.box(*file["bounds"]) - shapely.union_all(polygons + discs)


def body_at(odometry, robot="cross"):
    x, y, yaw = planar(odometry.pose.pose)
    outline = shapely.Polygon(yaml.safe_load(shipped.robot_file(robot).read_text())["footprint"])
    return affinity.translate(affinity.rotate(outline, yaw, (0, 0), use_radians=True), x, y)


def hits(scan, odometry):
    x, y, yaw = planar(odometry.pose.pose)
    ranges = np.array(scan.ranges)
    angles = yaw + scan.angle_min + scan.angle_increment * np.arange(len(ranges))
    return shapely.points(x + ranges * np.cos(angles), y + ranges * np.sin(angles))


def test_the_cross_drives_the_maze_without_contact_and_a_wall_would_have_stopped_it(network):
    launch = network.launch("gazebo_sim", rviz=False, gui=False, real_time_factor=0.5)
    probe, free = Probe(network), free_space("maze")
    truth, scans = probe.record(Odometry, "ground_truth"), probe.record(LaserScan, "scan")

    def verdicts():
        return [entry.message for array in probe.diagnostics for entry in array.status if entry.name == "/gazebo"]

    network.until(lambda: probe.status.state in OUTCOMES or launch.ended())
    assert probe.status.state == "reached", launch.log
    assert math.dist(planar(truth[-1].pose.pose)[:2], shipped.maze_trip("cross")[1].xy) < 0.06
    assert np.diff([seconds(message.header.stamp) for message in truth]).max() < 0.05
    bodies = [body_at(message) for message in truth]
    assert shapely.contains(free, bodies).all()
    assert set(verdicts()) == {"no contact"}
    network.run(1)
    errors = shapely.distance(hits(scans[-1], truth[-1]), free.boundary)
    assert np.percentile(errors, 95) < 0.01
    driving = [seconds(status.header.stamp) for status in probe.statuses if status.state == "driving"]
    print(f"{driving[-1] - driving[0]:.1f} s, least clearance {shapely.distance(bodies, free.boundary).min():.4f} m")
    print(f"the lidar's hits are up to {errors.max():.4f} m off the walls")

    wheels, ahead, since = probe.create_publisher(Twist, "cmd_vel", 10), Twist(), seconds(truth[-1].header.stamp)
    ahead.linear.x = 0.3
    network.until(lambda: wheels.publish(ahead) or seconds(truth[-1].header.stamp) > since + 3)
    assert verdicts()[-1] == "contact"
    assert free.buffer(0.02).contains(body_at(truth[-1]))

    processes = psutil.Process(launch.popen.pid).children(recursive=True)
    sockets = [each for process in processes for each in process.net_connections("tcp")]
    assert sockets
    assert all(ipaddress.ip_address(each.laddr.ip).is_loopback for each in sockets), sockets

    launch.popen.send_signal(signal.SIGINT)
    network.until(launch.ended)
    assert launch.popen.returncode == 0
    assert not any(map(is_running, processes))
    assert not Path(re.search(r"running (.*scene\.sdf)", launch.log)[1]).exists()
    assert "Traceback" not in launch.log


@pytest.mark.parametrize("robot", ["mecanum", "forklift"])
def test_each_other_drive_parks_in_the_warehouse_without_contact(network, robot):
    launch = network.launch("gazebo_sim", robot=robot, rviz=False, gui=False, real_time_factor=0.5)
    probe, free = Probe(network), free_space("warehouse")
    truth = probe.record(Odometry, "ground_truth")
    network.until(lambda: probe.status.state in OUTCOMES or launch.ended())
    assert probe.status.state == "reached", launch.log
    assert math.dist(planar(truth[-1].pose.pose)[:2], shipped.trip_numbers("warehouse", robot)[1][:2]) < 0.06
    bodies = [body_at(message, robot) for message in truth]
    assert shapely.contains(free, bodies).all()
    driving = [seconds(status.header.stamp) for status in probe.statuses if status.state == "driving"]
    print(f"{driving[-1] - driving[0]:.1f} s, least clearance {shapely.distance(bodies, free.boundary).min():.4f} m")
