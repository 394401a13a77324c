"""Nav2's services and filters, and sharing a graph with its servers."""

import math

import numpy as np
import pytest
import rclpy
import shapely
from geometry_msgs.msg import PoseWithCovarianceStamped
from lifecycle_msgs.srv import GetState
from nav_msgs.msg import MapMetaData, OccupancyGrid
from nodes.controller.nav2.client import ABORTED, SUCCEEDED, running
from nodes.probe import LATCHED, planar, stamped_pose
from rclpy.action import ActionServer
from std_msgs.msg import Header
from std_srvs.srv import Trigger

MANAGER = "lifecycle_manager_navigation"


@pytest.fixture(scope="module")
def client(pytestconfig, tmp_path_factory, robot, room):
    with running(pytestconfig.cache, tmp_path_factory.mktemp("nav2"), "kilted", robot=robot, map=room) as client:
        yield client


@pytest.fixture
def base(client):
    client.put(2, 2)
    return client


def state_of(base, node):
    return base.call(GetState, f"{node}/get_state", GetState.Request()).current_state.label


def manage(base, command):
    service = base.types.ManageLifecycleNodes
    return base.call(service, f"{MANAGER}/manage_nodes", service.Request(command=command)).success


def is_active(base):
    return base.call(Trigger, f"{MANAGER}/is_active", Trigger.Request()).success


def test_a_client_that_waits_for_nav2_finds_it_active_and_localised(base):
    poses = base.record(PoseWithCovarianceStamped, "amcl_pose", LATCHED)
    base.network.until(lambda: poses and math.dist(planar(poses[-1].pose.pose)[:2], (2, 2)) < 0.02)
    assert (state_of(base, "amcl"), state_of(base, "bt_navigator"), is_active(base)) == ("active", "active", True)


def test_the_panels_pause_stops_the_robot_and_rejects_goals_until_it_is_resumed(base):
    handle = base.send("spin", target_yaw=1000.0)
    base.network.until(lambda: base.omega > 0.3)
    assert manage(base, 1)
    assert base.ending(handle)[0] == ABORTED
    assert (state_of(base, "bt_navigator"), is_active(base)) == ("inactive", False)
    assert not base.send("spin", target_yaw=0.1).accepted
    assert not manage(base, 99)
    assert manage(base, 2)
    assert base.outcome("spin", target_yaw=0.1) == (SUCCEEDED, 0)


@pytest.mark.parametrize("costmap", ["local", "global"])
def test_clearing_a_costmap_forgets_what_the_lidar_can_no_longer_see(base, costmap):
    base.obstacles = [shapely.box(2.6, 1.2, 2.8, 1.5)]
    base.network.until(lambda: base.status.clearance < 0.6)
    base.obstacles, base.lidars[0].span = [], 1.0  # It looks 0.6 rad to the left.
    base.network.run(0.5)
    try:
        assert base.status.clearance < 0.8
        service = base.types.ClearEntireCostmap
        base.call(service, f"{costmap}_costmap/clear_entirely_{costmap}_costmap", service.Request())
        base.network.run(0.2)
        assert base.status.clearance > 1.5
    finally:
        base.lidars[0].span = math.tau


def test_a_map_is_loaded_and_a_bad_one_is_refused_with_its_code(base, room, tmp_path):
    def load(path):
        return base.call(base.types.LoadMap, "map_server/load_map", base.types.LoadMap.Request(map_url=str(path)))

    (yaml := tmp_path / "half.yaml").write_text("image: half.pgm\nresolution: 0.1\norigin: [0, 0, 0]\n")
    (garbled := tmp_path / "garbled.yaml").write_text("image: half.pgm\nresolution: fine\norigin: [0, 0, 0]\n")
    assert [load(path).result for path in (tmp_path / "none.yaml", yaml, garbled)] == [1, 2, 3]
    (tmp_path / "half.pgm").write_bytes(b"P5 50 40 255\n" + b"\xfe" * 2000)
    response = load(yaml)
    assert (response.result, response.map.info.width, len(response.map.data)) == (0, 50, 2000)
    assert base.outcome("compute_path_to_pose", goal=stamped_pose(8, 2)) == (ABORTED, 204)
    assert load(room).result == 0
    assert base.outcome("compute_path_to_pose", goal=stamped_pose(8, 2)) == (SUCCEEDED, 0)


def test_names_are_left_to_nav2s_own_servers_while_they_run(base):
    def counts():
        services = ("/map_server/load_map", "/local_costmap/clear_entirely_local_costmap", "/amcl/get_state")
        return [base.count_publishers("/spin/_action/status"), *map(base.count_services, services)]

    base.network.until(lambda: counts() == [1, 1, 1, 1])
    names = [("behavior_server", ""), ("map_server", ""), ("local_costmap", "local_costmap"), ("amcl", "")]
    nodes = [rclpy.create_node(name, namespace=space, context=base.network.context) for name, space in names]
    theirs = ActionServer(nodes[0], base.types.Spin, "spin", lambda _handle: None)
    base.network.until(lambda: "leaving spin to /behavior_server" in base.controller.log)
    base.network.until(lambda: counts() == [1, 0, 0, 0] and not base.count_publishers("/amcl_pose"))
    assert "leaving map_server/load_map to /map_server" in base.controller.log
    assert base.outcome("compute_path_to_pose", goal=stamped_pose(3, 2)) == (SUCCEEDED, 0)
    theirs.destroy()
    for node in nodes:
        node.destroy_node()
    base.network.until(lambda: "serving spin" in base.controller.log and counts() == [1, 1, 1, 1])
    assert base.outcome("spin", target_yaw=0.1) == (SUCCEEDED, 0)


@pytest.mark.parametrize(("percentage", "value", "speed"), [(False, 0.3, 0.3), (True, 40.0, 0.4)])
def test_the_speed_limit_topic_holds_until_a_zero_lifts_it(base, percentage, value, speed):
    limits = base.create_publisher(base.types.SpeedLimit, "speed_limit", 10)
    base.network.until(limits.get_subscription_count)
    for message in ({"percentage": percentage, "speed_limit": value}, {"speed_limit": math.nan}):
        limits.publish(base.types.SpeedLimit(**message))
    base.network.run(0.3)
    since = len(base.commands)
    base.send_goal(9, 2)
    base.network.until(lambda: base.position.real > 2.4)
    assert max(v for v, _ in base.commands[since:]) == pytest.approx(speed, abs=0.01)
    limits.publish(base.types.SpeedLimit())
    base.network.until(lambda: base.v > 0.6)
    base.call(Trigger, "stop", Trigger.Request())


def mask(value=0, frame="map", origin=(0, 0, 0.0)):
    """In the map, the value is painted on x from 3 to 3.4 and y from 1.8 to 2.4."""
    cells = np.zeros((40, 100), np.int8)
    cells[18:24, 30:34] = value
    info = MapMetaData(width=100, height=40, resolution=0.1, origin=stamped_pose(*origin).pose)
    return OccupancyGrid(header=Header(frame_id=frame), info=info, data=cells.ravel().tolist())


def offer(base, name, /, **info):
    """Announce a filter, and return its mask's publisher once the controller holds the robot for it."""
    kind = base.types.CostmapFilterInfo
    base.create_publisher(kind, f"{name}_costmap_filter_info", LATCHED).publish(kind(filter_mask_topic=name, **info))
    base.network.until(lambda: f"no zones from /{name} yet" in base.status.fault)
    return base.create_publisher(OccupancyGrid, name, LATCHED)


def drive_past(base):
    """The body and the speed at each tick."""
    base.await_ready()
    base.send_goal(4.2, 2)
    track = []
    base.network.until(lambda: track.append((base.body, base.v)) or base.status.state in ("reached", "refused"))
    assert base.status.state == "reached"
    return track


def test_the_robot_has_slowed_before_it_enters_the_zone_of_a_speed_mask(base):
    offer(base, "speed", type=1, base=100.0, multiplier=-1.0).publish(mask(60))
    track = drive_past(base)
    assert 0.3 < max(v for body, v in track if body.intersects(shapely.box(3, 1.8, 3.4, 2.4))) <= 0.41
    assert max(v for _, v in track) > 0.6


def test_a_keep_out_mask_holds_the_robot_until_it_can_be_used_and_is_then_driven_round(base):
    masks = offer(base, "keepout", type=0, multiplier=1.0)
    masks.publish(OccupancyGrid(info=MapMetaData(width=2, height=2, resolution=0.1), data=[0]))
    base.network.until(lambda: "it has 1 values for 2 x 2 cells" in base.status.fault)
    masks.publish(mask(100, "nowhere"))
    base.network.until(lambda: "zones cannot be placed" in base.status.fault)
    origin, turn = base.odom
    corner = -origin * np.exp(-1j * turn)
    masks.publish(mask(100, "odom", (corner.real, corner.imag, -turn)))
    assert 0 < min(body.distance(shapely.box(3, 1.8, 3.4, 2.4)) for body, _ in drive_past(base)) < 0.6
