"""`navigation`, on a base that is not ours."""

import cmath
import math

import numpy as np
import pytest
import shapely
from nav_msgs.msg import OccupancyGrid
from nodes.controller.starting import start_with
from nodes.probe import LATCHED, Probe, planar, stamped_pose
from nodes.stand_in import ROOM, StandIn
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan, PointCloud2

CRATE = shapely.box(3.0, 1.3, 3.6, 2.4)
POINTS = "controller/scan_points"


def misfit(cloud, free_space):
    """How far the scan's points typically are from the walls."""
    hits = shapely.points(np.frombuffer(cloud.data, "<f4").reshape(-1, 3)[:, :2])
    return np.median(shapely.distance(hits, free_space.boundary))


def grid_of_room(*obstacles):
    """The room at 10 cm, in a grid that is turned by a quarter."""
    message = OccupancyGrid()
    message.header.frame_id = "map"
    message.info.width, message.info.height, message.info.resolution = 40, 100, 0.1
    message.info.origin = stamped_pose(10, 0, math.pi / 2).pose
    rows, columns = np.mgrid[:100, :40]
    solid = shapely.contains_xy(shapely.union_all(obstacles), 10 - (rows + 0.5) / 10, (columns + 0.5) / 10)
    message.data = (100 * solid).ravel().tolist()
    return message


@pytest.mark.parametrize(("stamped", "odometry_rate"), [(False, 10), (True, 50)])
def test_it_drives_round_what_only_the_lidar_sees_through_jumps_of_localisation(
    lockstep, robot, room, stamped, odometry_rate
):
    lockstep.launch("navigation", robot=robot, map=room, use_sim_time=True, enable_stamped_cmd_vel=stamped)
    base = StandIn(lockstep, stamped=stamped, obstacles=[CRATE], odometry_rate=odometry_rate)
    points = base.record(PointCloud2, POINTS)
    base.await_ready()
    lockstep.until(lambda: points)
    assert misfit(points[-1], shapely.box(*ROOM).difference(CRATE)) < 1e-3

    base.send_goal(7, 2, 1.0)
    for place, error in ((2.0, 0.1 - 0.15j), (3.5, -0.1 + 0.1j), (5.0, 0j)):
        lockstep.until(lambda place=place: base.position.real > place)
        base.localisation_error = error
    assert base.await_outcome().state == "reached"
    assert base.distance_to(7, 2) < 0.06
    assert abs(math.remainder(base.yaw - 1.0, math.tau)) < 0.11
    assert base.least_clearance > 0


def test_wheels_that_lag_and_fall_short_still_arrive(lockstep, robot, room):
    lockstep.launch("navigation", robot=robot, map=room, use_sim_time=True)
    base = StandIn(lockstep, obstacles=[CRATE])
    base.wheel_share, base.wheel_lag = 0.85, 0.15
    base.await_ready()
    assert base.go(9.3, 2, 0.0).state == "reached"
    assert base.distance_to(9.3, 2) < 0.06
    assert base.least_clearance > 0


def test_a_scan_from_before_the_robot_was_put_down_elsewhere_is_not_used(lockstep, robot, room):
    lockstep.launch("navigation", robot=robot, map=room, use_sim_time=True)
    base = StandIn(lockstep)
    scans, points = base.record(LaserScan, "scan", qos_profile_sensor_data), base.record(PointCloud2, POINTS)
    base.await_ready()
    lockstep.until(lambda: scans and points)
    base.silent = {"scan"}
    base.position = 8 + 1j
    lockstep.run(0.1)
    base.scan_publishers["scan"].publish(scans[-1])
    lockstep.run(0.2)
    base.silent = set()
    lockstep.run(0.5)
    assert max(misfit(cloud, shapely.box(*ROOM)) for cloud in points) < 1e-3


def test_a_first_map_on_the_way_changes_the_frame_but_not_the_goal(lockstep, robot):
    lockstep.launch("navigation", robot=robot, use_sim_time=True)
    base = StandIn(lockstep, obstacles=[CRATE])
    base.await_ready()
    base.send_goal(7, 2)
    lockstep.until(lambda: base.v > 0.5)
    assert base.status.header.frame_id == "odom"
    base.create_publisher(OccupancyGrid, "map", LATCHED).publish(grid_of_room())
    lockstep.until(lambda: base.status.header.frame_id == "map")
    assert base.await_outcome().state == "reached"
    assert base.distance_to(7, 2) < 0.06
    assert base.least_clearance > 0


def test_what_was_scanned_in_the_odometry_frame_leaves_no_phantom_on_a_map_that_comes_later(lockstep, robot):
    lockstep.launch("navigation", robot=robot, use_sim_time=True)
    base = StandIn(lockstep, obstacles=[CRATE])
    base.odom, base.silent = (-3 + 0j, 0.0), {"tf"}
    base.await_ready()
    lockstep.run(1)
    base.create_publisher(OccupancyGrid, "map", LATCHED).publish(grid_of_room(CRATE))
    lockstep.until(lambda: "no transform" in base.status.fault)
    lockstep.run(1)
    base.silent = set()
    base.await_ready()
    # In the odometry's frame the crate's face was here, where the crate itself now hides it from the lidar.
    base.send_goal(6, 2)
    lockstep.until(lambda: base.status.state != "planning")
    assert base.status.state == "driving"


def test_without_a_map_it_works_in_the_odometry_frame_and_takes_goals_in_any_known_one(lockstep, robot):
    lockstep.launch("navigation", robot=robot, use_sim_time=True)
    base = StandIn(lockstep, obstacles=[CRATE])
    base.silent = {"tf"}
    base.await_ready()
    assert base.status.header.frame_id == "odom"

    origin, turn = base.odom
    goal = (5 + 2j - origin) * cmath.rect(1, -turn)
    assert base.go(goal.real, goal.imag, -turn, frame="odom").state == "reached"
    assert base.distance_to(5, 2) < 0.06

    ahead = base.position + cmath.rect(1.1, base.yaw)
    assert base.go(1, 0, frame="/deck").state == "reached"
    assert base.distance_to(ahead.real, ahead.imag) < 0.06

    here, refusal = base.position, base.go(1, 1, frame="map")
    assert (refusal.state, refusal.cause) == ("refused", "no_transform")
    assert "from 'odom' to 'map'" in refusal.reason
    assert base.position == here
    assert base.least_clearance > 0


def test_a_map_from_the_topic_is_awaited_obeyed_and_kept_up_to_date(lockstep, robot):
    launch = lockstep.launch("navigation", robot=robot, scan=False, use_sim_time=True)
    base = StandIn(lockstep, obstacles=[CRATE])
    base.silent = {"scan", "tf"}
    maps = base.create_publisher(OccupancyGrid, "map", LATCHED)
    lockstep.until(lambda: "no map on /map yet" in base.status.fault)

    torn = grid_of_room()
    torn.info.width += 1
    maps.publish(torn)
    lockstep.until(lambda: "one value a cell" in base.status.fault)

    maps.publish(grid_of_room(CRATE))
    lockstep.until(lambda: "no transform from 'map' to 'odom'" in base.status.fault)
    base.send_goal(5, 2)
    lockstep.run(1)
    assert (base.status.state, base.v) == ("waiting", 0)

    base.silent = {"scan"}
    assert base.await_outcome().state == "reached"
    assert base.distance_to(5, 2) < 0.06
    assert base.least_clearance > 0

    maps.publish(grid_of_room(CRATE, shapely.box(5.6, 1.5, 7, 2.5)))
    lockstep.until(lambda: base.status.clearance < 0.5)
    assert base.go(6.3, 2).cause == "goal_in_obstacle"
    assert "Traceback" not in launch.log


@pytest.mark.parametrize(("allow_unknown", "outcome"), [(False, "refused"), (True, "reached")])
def test_only_allow_unknown_lets_it_go_by_lidar_to_where_the_map_has_not_seen(lockstep, robot, allow_unknown, outcome):
    start_with(lockstep, robot=robot, allow_unknown=allow_unknown)
    base, half_seen = StandIn(lockstep, obstacles=[CRATE]), grid_of_room()
    half_seen.data = [-1] * 3000 + [0] * 1000
    base.create_publisher(OccupancyGrid, "map", LATCHED).publish(half_seen)
    lockstep.until(lambda: base.status.header.frame_id == "map")
    base.await_ready()
    assert base.go(9, 2).state == outcome
    assert (base.distance_to(9, 2) < 0.06) == allow_unknown
    assert base.least_clearance > 0


@pytest.mark.parametrize(("settings", "outcome"), [({}, "reached"), ({"map_free_up_to": 25}, "refused")])
def test_cells_that_a_mapper_is_not_yet_sure_of_are_free_unless_told_otherwise(lockstep, robot, settings, outcome):
    start_with(lockstep, robot=robot, scan=False, **settings)
    base, young = StandIn(lockstep, obstacles=[CRATE]), grid_of_room(CRATE)
    young.data = [65 if value else 49 if index < 3000 else 0 for index, value in enumerate(young.data)]
    base.create_publisher(OccupancyGrid, "map", LATCHED).publish(young)
    lockstep.until(lambda: base.status.header.frame_id == "map")
    base.await_ready()
    assert base.go(5, 2).state == outcome
    assert base.least_clearance > 0


def test_allow_unknown_without_a_lidar_is_refused_in_one_line(network, robot):
    controller = start_with(network, robot=robot, allow_unknown=True, scan=False)
    network.until(controller.ended)
    (line,) = controller.log.splitlines()
    assert "parameter allow_unknown: it needs a lidar" in line


def test_two_namespaced_robots_drive_at_once_on_their_own_tf_or_the_shared_one(network, robot, room):
    for namespace in ("left", "fleet/right"):
        network.launch("navigation", robot=robot, map=room, namespace=namespace)
    left, right = StandIn(network, "left", odometry_rate=200), StandIn(network, "fleet/right", prefix="right/")
    right.odom = (-7 + 1j, -1.0)
    for base in (left, right):
        base.await_ready()
    left.send_goal(2.5, 3)
    right.send_goal(2.5, 1)
    assert [base.await_outcome().state for base in (left, right)] == ["reached", "reached"]
    assert max(left.distance_to(2.5, 3), right.distance_to(2.5, 1)) < 0.1


def test_a_parameter_file_names_the_base_frame_and_may_give_whole_numbers(lockstep, robot, room):
    (lockstep.folder / "mine.yaml").write_text("/**/controller: {ros__parameters: {base_frame: deck, odom_timeout: 1}}")
    lockstep.launch("navigation", robot=robot, map=room, use_sim_time=True, params_file="mine.yaml")
    base = StandIn(lockstep)
    base.yaw = math.pi / 2
    base.await_ready()
    assert planar(base.status.pose) == pytest.approx((1, 2.1, math.pi / 2))
    base.silent = {"odom"}
    lockstep.until(lambda: "none for 1 s" in base.status.fault)


@pytest.mark.parametrize("line", ["odom_timeout: soon", "odom_timeout: -1.0"])
def test_a_bad_parameter_ends_the_launch_with_one_line(network, robot, line):
    (network.folder / "mine.yaml").write_text(f"/**: {{ros__parameters: {{{line}}}}}")
    launch = network.launch("navigation", robot=robot, params_file="mine.yaml")
    network.until(launch.ended)
    (message,) = launch.log.splitlines()
    assert launch.popen.returncode == 2
    assert "parameter odom_timeout" in message
    assert "give a number from 0.05 to 10" in message


def test_the_log_says_what_to_change_when_the_wiring_is_wrong(network, robot):
    launch = network.launch("navigation", robot=robot, odom_topic="wheels/odom")
    StandIn(network, "elsewhere")
    probe = Probe(network, stamped=True)
    volatile = probe.create_publisher(OccupancyGrid, "map", 1)
    probe.create_publisher(Clock, "/clock", 1)
    for advice in (
        "set enable_stamped_cmd_vel:=true",
        "odom_topic:=/elsewhere/odom",
        "scan_topic:=/elsewhere/scan",
        "/map from probe is not heard; make its QoS reliable and transient-local",
        "set use_sim_time:=true",
    ):
        network.until(lambda advice=advice: advice in launch.log)
    network.until(lambda: probe.status.fault.startswith("no map"))
    probe.destroy_publisher(volatile)
    network.until(lambda: probe.status.fault == "no odometry on /wheels/odom yet")
