"""Where the pose comes from, on graphs as localisers and filters build them."""

import math

import pytest
import shapely
from nodes.controller.starting import start_with
from nodes.probe import planar
from nodes.stand_in import StandIn

CRATE = shapely.box(3.0, 1.3, 3.6, 2.4)


def filtered_base(network):
    """Its topic overstates distances by a tenth, and its tf is right."""
    base = StandIn(network, obstacles=[CRATE])
    base.has_filter, base.odometry_scale, base.odom = True, 1.1, (base.position, 2.0)
    base.await_ready()
    return base


def test_the_pose_is_tfs_where_the_topic_disagrees_and_its_silence_is_a_fault(lockstep, robot, room):
    start_with(lockstep, robot=robot, map=room)
    base = filtered_base(lockstep)
    base.send_goal(9, 2)
    lockstep.until(lambda: base.position.real > 6)
    base.silent = {"filter"}
    lockstep.until(lambda: base.v == 0)
    assert base.status.fault == "odometry on tf is stale: none for 0.3 s"
    base.silent = set()
    assert base.await_outcome().state == "reached"
    assert base.distance_to(9, 2) < 0.06
    assert base.distance_to(*planar(base.status.pose)[:2]) < 0.005
    assert base.least_clearance > 0.02


def test_the_topics_pose_can_still_be_had(lockstep, robot, room):
    start_with(lockstep, robot=robot, map=room, scan=False, pose_from_tf=False)
    base = filtered_base(lockstep)
    assert base.go(2.1, 2).state == "reached"
    assert base.distance_to(2.0, 2) < 0.03


def test_a_localiser_may_place_the_base_itself_with_no_odometry_frame_on_tf(lockstep, robot, room):
    start_with(lockstep, robot=robot, map=room)
    base = StandIn(lockstep, obstacles=[CRATE])
    base.localises_the_base, base.odometry_scale = True, 1.1
    base.await_ready()
    assert base.go(7, 2).state == "reached"
    assert base.distance_to(7, 2) < 0.06
    assert base.least_clearance > 0.02


def test_without_a_map_a_goal_stays_where_the_localiser_has_it_while_odometry_drifts(lockstep, robot):
    start_with(lockstep, robot=robot)
    base = StandIn(lockstep)
    base.localisation_error = 0.8j
    base.await_ready()
    base.send_goal(7, 2)
    lockstep.until(lambda: base.position.real > 3)
    base.localisation_error = 0j
    assert (base.await_outcome().state, base.status.header.frame_id) == ("reached", "odom")
    assert base.distance_to(7, 2) < 0.06


def test_odometry_of_a_frame_that_hangs_upside_down_gives_the_bases_pose_and_turn(lockstep, robot, room):
    start_with(lockstep, robot=robot, map=room, base_frame="base_link")
    base = StandIn(lockstep, odometry_rate=5)
    base.has_camera_odometry = True
    base.await_ready()
    base.send_goal(1, 2, 3.0)
    lockstep.until(lambda: base.omega > 1.2)
    while base.omega > 1.2:
        assert planar(base.status.pose) == pytest.approx((base.position.real, base.position.imag, base.yaw), abs=0.05)
        lockstep.run(0.01)
    assert base.await_outcome().state == "reached"
    assert abs(math.remainder(base.yaw - 3.0, math.tau)) < 0.11


def test_a_footprint_in_a_frame_that_hangs_upside_down_is_a_fault_that_names_the_fix(lockstep, robot, room):
    start_with(lockstep, robot=robot, map=room)
    base = StandIn(lockstep)
    base.has_camera_odometry = True
    lockstep.until(lambda: "'camera' is upside down in 'odom'; set base_frame" in base.status.fault)
    base.send_goal(3, 2)
    lockstep.run(0.5)
    assert base.distance_to(1, 2) == 0
