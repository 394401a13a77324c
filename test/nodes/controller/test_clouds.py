"""Depth cameras as their drivers publish them."""

import signal

import numpy as np
import shapely
from nodes.controller.starting import start_with
from nodes.depth_camera import XYZRGB, CameraBase
from nodes.stand_in import ROBOT_FILE
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from lsb_cbf_controller.recording.container import EntryReader
from lsb_cbf_controller.recording.playback import play

TABLE_TOP = (3.0, 1.4, 0.70, 3.8, 2.6, 0.73)
CRATE = (3.0, 1.3, 0.0, 3.6, 2.4, 0.5)


def from_above(box):
    return shapely.box(*box[:2], *box[3:5])


def least_distance(base, box, *goal):
    distances = []
    base.await_ready()
    base.send_goal(*goal)
    base.network.until(lambda: distances.append(base.body.distance(from_above(box))) or base.status.state == "reached")
    return min(distances)


def test_a_table_top_that_only_a_cloud_shows_is_avoided_and_the_recording_replays(lockstep, robot, room, tmp_path):
    file = tmp_path / "trip.mcap"
    controller = start_with(lockstep, robot=robot, map=room, cloud_topics="points", record=file)
    base = CameraBase(lockstep, [TABLE_TOP])
    shown = base.record(PointCloud2, "controller/scan_points")
    assert least_distance(base, TABLE_TOP, 5, 2) > 0.02
    points = shapely.multipoints(np.frombuffer(b"".join(one.data for one in shown), np.float32).reshape(-1, 3))
    assert points.intersects(from_above(TABLE_TOP))

    controller.popen.send_signal(signal.SIGINT)
    lockstep.until(controller.ended)
    replayed = [tuple(each.step.command) for each in play(EntryReader(file)) if each.step]
    assert list(filter(any, replayed)) == list(filter(any, base.commands))


def test_a_robot_whose_file_makes_it_lower_than_the_table_drives_under_it(lockstep, room, tmp_path):
    (robot := tmp_path / "low.yaml").write_text(f"{ROBOT_FILE}height: 0.5\n")
    start_with(lockstep, robot=robot, map=room, cloud_topics="points")
    base = CameraBase(lockstep, [TABLE_TOP])
    assert least_distance(base, TABLE_TOP, 3.4, 2) == 0


def test_cameras_will_do_without_a_lidar_and_each_has_its_own_watchdog(lockstep, robot):
    start_with(lockstep, robot=robot, scan=False, cloud_topics=["points", "more/points"])
    base = CameraBase(lockstep, [CRATE], cameras=[("points", "optical"), ("more/points", "optical")])
    assert least_distance(base, CRATE, 5, 2) > 0.02
    base.send_goal(8, 2)
    lockstep.until(lambda: base.v > 0.5)
    base.silent = {"more/points"}
    lockstep.until(lambda: base.v == 0)
    assert base.status.fault == "the 'optical' cloud on /more/points is stale: none for 1 s"
    base.silent = set()
    assert base.await_outcome().state == "reached"


def test_clouds_of_megabytes_get_through_and_a_best_effort_publisher_beside_them_is_still_heard(lockstep, robot):
    start_with(lockstep, robot=robot, cloud_topics="points")
    base = CameraBase(lockstep, qos=2, pixels=(400, 250))
    base.await_ready()
    base.statuses.clear()
    lockstep.run(2)
    assert not any(status.fault for status in base.statuses)
    late = base.create_publisher(PointCloud2, "points", qos_profile_sensor_data)
    lockstep.until(lambda: late.publish(PointCloud2(header=Header(frame_id="late"))) or "'late'" in base.status.fault)


def test_a_cloud_that_cannot_be_used_stops_the_robot_and_names_the_fix(lockstep, robot):
    controller = start_with(lockstep, robot=robot, cloud_topics="points")
    base = CameraBase(lockstep)
    base.silent = {"points"}
    lockstep.until(lambda: base.status.fault == "no cloud on /points yet" and "QoS reliable" in controller.log)
    base.silent, base.layout = set(), np.dtype([("x", "<f4"), ("y", "<f4"), ("z", "<u2")])
    with np.errstate(invalid="ignore"):
        lockstep.until(lambda: "the 'optical' cloud on /points has no field z of FLOAT32" in base.status.fault)
    base.layout = XYZRGB
    base.await_ready()
    base.cameras = [("points", "optical"), ("points", "odom")]
    lockstep.until(
        lambda: "'odom' is not on the robot; have its driver publish it in the sensor's" in base.status.fault
    )
    base.send_goal(3, 2)
    lockstep.run(0.5)
    assert base.distance_to(1, 2) == 0
    assert "Traceback" not in controller.log
