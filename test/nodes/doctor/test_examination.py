"""Over real DDS, against a base that shares no code with ours: each seeded mistake is named, and nothing else is."""

import math
import shlex
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from geometry_msgs.msg import Quaternion
from nav_msgs.msg import OccupancyGrid, Odometry
from nodes.depth_camera import CameraBase
from nodes.probe import LATCHED
from nodes.processes import LSB_CBF
from nodes.stand_in import ROOM, Lidar, StandIn
from tf2_msgs.msg import TFMessage

from lsb_cbf_controller.cli.doctor import settings_of
from lsb_cbf_controller.nodes.doctor.examination import examine
from lsb_cbf_controller.nodes.doctor.findings import Verdict
from lsb_cbf_controller.nodes.doctor.launch import Launch

BOXES = [(2.0, 2.6, 3.0, 4.0), (3.5, 0.0, 4.0, 1.2), (0.0, 0.0, 0.6, 0.7)]
"""They leave the room no symmetry."""


@pytest.fixture
def given(tmp_path, robot):
    """The timeouts are long, so that a loaded machine does not make a sound base look slow."""
    corners = [shapely.get_coordinates(shapely.box(*box)).tolist() for box in BOXES]
    (tmp_path / "map.yaml").write_text(f"bounds: {list(ROOM)}\nobstacles: {[{'polygon': each} for each in corners]}")
    timeouts = "{odom_timeout: 9, scan_timeout: 9, cloud_timeout: 9, transform_timeout: 9}"
    (tmp_path / "params.yaml").write_text(f"/**/controller:\n  ros__parameters: {timeouts}\n")
    return {"robot": str(robot), "map": str(tmp_path / "map.yaml"), "params_file": str(tmp_path / "params.yaml")}


@pytest.fixture
def doctor(network, given, monkeypatch):
    """Gives the mistakes, and the arguments that were added."""

    def run(seconds=0.4):
        monkeypatch.setenv("ROS_DOMAIN_ID", str(network.domain))
        launch = Launch(given, settings_of)
        with ThreadPoolExecutor(1) as pool:
            run.findings = network.result(pool.submit(examine, launch, seconds))
        print(*run.findings, sep="\n")
        added = {name: value for name, value in launch.arguments.items() if given.get(name) != value}
        return [finding.text for finding in run.findings if finding.is_mistake], added

    return run


class Base(StandIn):
    def __init__(self, network, **options):
        super().__init__(network, obstacles=[shapely.box(*box) for box in BOXES], **options)
        self._periods["tf"] = 0.02

    def edit_scans(self, **fields):
        """Each value is a function of the sound message."""
        sound = self._scan

        def edited(lidar, now):
            message = sound(lidar, now)
            for name, value in fields.items():
                setattr(message, name, value(message))
            return message

        self._scan = edited

    def publish_map(self, qos):
        x, y = np.meshgrid(np.arange(-2, 202) * 0.05 + 0.025, np.arange(-2, 82) * 0.05 + 0.025)
        grid = OccupancyGrid(data=np.where(shapely.contains_xy(self._free_space(), x, y), 0, 100).ravel().tolist())
        grid.header.frame_id, grid.info.resolution, (grid.info.height, grid.info.width) = "map", 0.05, x.shape
        grid.info.origin.position.x = grid.info.origin.position.y = -0.1
        self.create_publisher(OccupancyGrid, "map", qos).publish(grid)


def slow_clock(base, _):
    sound = base._publish_odometry
    base._publish_odometry = lambda now: sound(now - 60 * 10**9)


def fast_clock(base, _):
    sound = base._publish_scans
    base._publish_scans = lambda now: sound(now + 60 * 10**9)


def slow_lidar(base, given):
    base._periods["scan"] = 0.35
    with open(given["params_file"], "a") as file:
        file.write("controller:\n  ros__parameters: {scan_timeout: 0.2}\n")


def unlatched_map(base, given):
    del given["map"]
    base.publish_map(10)


def two_odometries(base, _):
    base.create_publisher(Odometry, "odom", 10)


def two_localisers(base, _):
    sound = base._localise

    def both(now):
        base.localisation_error = 0.1 - base.localisation_error
        sound(now)

    base._localise = both


def two_parents(base, _):
    link = base._transform("world", "odom", 0j, Quaternion(), 0)
    base.create_publisher(TFMessage, "tf_static", LATCHED).publish(TFMessage(transforms=[link]))


def no_localiser(base, _):
    base.silent.add("tf")


def no_mount(base, _):
    base.lidars[0].frame = "lidar_link"


def turned_lidar(base, _):
    base.lidars[0].yaw += math.pi / 2


def mirrored_lidar(base, _):
    base.edit_scans(ranges=lambda scan: scan.ranges[::-1])


def angles_in_degrees(base, _):
    base.edit_scans(angle_increment=lambda scan: math.degrees(scan.angle_increment))


def no_return_as_a_range(base, _):
    base.lidars[0].reach, base.lidars[0].no_return = 3.0, 5.99


def covered_lidar(base, _):
    base.garbled.add("scan")


def handle_beyond_the_outline(base, _):
    base.obstacles.append(shapely.box(0.74, 2.05, 0.76, 2.15))


def lost_localiser(base, _):
    base.localisation_error = 0.5 + 0.4j


def another_map(_, given):
    with open(given["map"], "w") as file:
        file.write("bounds: [0.4, 1.3, 1.9, 2.5]\nobstacles: []")


MISTAKES = {
    slow_clock: "odometry on /odom arrives stamped 6",
    fast_clock: "scan on /scan is stamped in the future",
    slow_lidar: "raise scan_timeout from 0.2",
    unlatched_map: "/map from stand_in is not heard; make its QoS reliable and transient-local",
    two_odometries: "/odom is published by both",
    two_localisers: "from 'map' to 'odom' jumps back and forth",
    two_parents: "hangs 'odom' from both 'map' and 'world'",
    no_localiser: "no transform from 'map' to 'odom'",
    no_mount: "no transform from 'base_link' to 'lidar_link'",
    turned_lidar: "only when turned by 90°",
    mirrored_lidar: "only when mirrored;",
    angles_in_degrees: "give it in radians",
    no_return_as_a_range: '"no return" as 5.99 m',
    covered_lidar: "no return at all",
    handle_beyond_the_outline: "keeps hitting something at x -0.24, y 0.",
    lost_localiser: "if the robot stands at 1.00,2.00,",
    another_map: "does not lie on the map",
}


@pytest.mark.parametrize("seed", MISTAKES)
def test_it_names_a_seeded_mistake_and_no_other(seed, network, given, doctor):
    seed(Base(network), given)
    (mistake,), added = doctor()
    assert MISTAKES[seed] in mistake
    assert not added


def test_it_finds_no_mistake_in_a_sound_graph_with_odd_habits_and_unmapped_things(network, given, doctor):
    rear = Lidar("rear", at=-0.15 + 0j, yaw=math.pi, span=math.pi, no_return=0.0, sweep=0.1)
    base = Base(network, lidars=[Lidar(), rear])
    base.publish_map(LATCHED)
    base.has_filter, base.localisation_error = True, 0.1 - 0.05j
    base.obstacles += [shapely.Point(1.8, 1.6).buffer(0.25), shapely.box(0.1, 2.4, 0.6, 3.0)]
    del given["map"]
    assert doctor() == ([], {})
    said = "\n".join(finding.text for finding in doctor.findings if finding.verdict is Verdict.OK)
    assert said.count("lies on the map") == 2
    for words in ("x 0.15, y 0.05, z 0.20 m on the base, turned by 34°, upside down", "+inf", "hits the robot itself"):
        assert words in said


def test_the_launch_line_mends_names_types_and_the_clock(network, given, doctor):
    base = Base(network, stamped=True, lidars=[Lidar(topic="lidar/ranges")])
    base.destroy_publisher(base._odometry)
    base._odometry = base.create_publisher(Odometry, "wheels/odometry", 10)
    given |= {"use_sim_time": "true", "cmd_vel_topic": "drive"}
    mistakes, added = doctor()
    assert added == {
        "odom_topic": "/wheels/odometry",
        "scan_topic": "/lidar/ranges",
        "cmd_vel_topic": "/cmd_vel",
        "enable_stamped_cmd_vel": "true",
        "use_sim_time": "false",
    }
    assert len(mistakes) == len(added)
    given |= added
    assert doctor() == ([], {})


def test_it_names_the_mistakes_of_depth_cameras_and_passes_a_sound_one(network, given, doctor):
    cameras = {"sound": "optical", "body_axes": "deck", "world": "odom", "loose": "camera_link"}
    CameraBase(network, cameras=cameras.items(), pixels=(32, 20))
    given |= {"cloud_topics": ",".join(cameras), "scan": "false"}
    (body_axes, world, loose), _ = doctor()
    assert "/body_axes looks straight up" in body_axes
    assert "/world is not on the robot" in world
    assert "no transform from 'base_link' to 'camera_link'" in loose
    assert any("/sound is taken at x 0.22, y -0.05, z 0.40 m" in finding.text for finding in doctor.findings)


def test_the_command_finds_a_namespace_and_a_simulator_s_clock_and_has_no_publisher(lockstep, given):
    base, publishers, seen = Base(lockstep, namespace="robot1", lidars=[Lidar("laser\x1b[2J")]), set(), set()
    process = lockstep.start(
        [*LSB_CBF, "doctor", "--seconds=1", *(f"{name}:={value}" for name, value in given.items())]
    )

    def has_ended():
        for topic, _ in base.get_topic_names_and_types():
            publishers.update(info.node_name for info in base.get_publishers_info_by_topic(topic))
            seen.update(info.node_name for info in base.get_subscriptions_info_by_topic(topic))
        return process.ended()

    lockstep.until(has_ended)
    assert "doctor" in seen - publishers
    assert "FIX" not in process.log and "'laser?[2J' scan" in process.log
    assert process.popen.returncode == 1
    arguments = dict(word.split(":=") for word in shlex.split(process.log.splitlines()[-1]) if ":=" in word)
    assert arguments == given | {"namespace": "robot1", "use_sim_time": "true"}
