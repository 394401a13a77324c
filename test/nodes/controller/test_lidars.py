"""Lidars as their drivers publish them."""

import math

import pytest
import shapely
from geometry_msgs.msg import Twist, Vector3
from nodes.controller.starting import start_with
from nodes.stand_in import Lidar, StandIn

CRATE = shapely.box(3.0, 1.3, 3.6, 2.4)
POST = shapely.box(6.0, 1.9, 6.2, 2.1)
FRONT = {"frame": "front", "at": 0.2 + 0j, "yaw": 0.0, "span": math.pi}
REAR = {"frame": "rear", "at": -0.15 + 0j, "yaw": math.pi, "span": math.pi}


def passes_the_crate(network, lidars):
    base = StandIn(network, obstacles=[CRATE], lidars=lidars)
    base.await_ready()
    assert base.go(5, 2).state == "reached"
    assert base.least_clearance > 0.02
    return base


def test_a_lidar_with_an_endless_range_max_is_used(lockstep, robot, room):
    start_with(lockstep, robot=robot, map=room)
    passes_the_crate(lockstep, [Lidar(range_max=math.inf)])


@pytest.mark.parametrize("no_return", [0.0, math.nan])
def test_a_scan_with_no_return_at_all_is_open_space_where_nothing_is_known(lockstep, robot, no_return):
    start_with(lockstep, robot=robot)
    base = StandIn(lockstep, lidars=[Lidar(no_return=no_return)])
    base.garbled = {"scan"}
    base.await_ready()
    assert base.go(3, 0, frame="base_link").state == "reached"
    assert base.distance_to(4, 2) < 0.06


@pytest.mark.parametrize("halves", [(FRONT, REAR), (REAR, FRONT)])
def test_two_lidars_on_one_topic_both_count_when_their_scans_come_within_a_tick(lockstep, robot, room, halves):
    start_with(lockstep, robot=robot, map=room)
    passes_the_crate(lockstep, [Lidar(**half) for half in halves])


@pytest.mark.parametrize("rear_topic", ["scan", "rear/scan"])
def test_each_lidar_has_its_own_watchdog(lockstep, robot, room, rear_topic):
    start_with(lockstep, robot=robot, map=room, scan_topics=["scan", rear_topic])
    base = passes_the_crate(lockstep, [Lidar(**FRONT), Lidar(**REAR, topic=rear_topic)])
    base.send_goal(9, 2)
    lockstep.until(lambda: base.v > 0.5)
    base.silent = {"rear"}
    lockstep.until(lambda: base.v == 0)
    assert base.status.fault == f"the 'rear' scan on /{rear_topic} is stale: none for 0.5 s"
    base.silent = set()
    assert base.await_outcome().state == "reached"


def test_a_topic_that_never_speaks_is_named_and_so_are_too_many_lidars(lockstep, robot):
    controller = start_with(lockstep, robot=robot, scan_topics="scan, rear")
    base = StandIn(lockstep)
    lockstep.until(lambda: base.status.fault == "no scan on /rear yet" and "nothing publishes /rear" in controller.log)
    for count in range(16):
        base.lidars = [Lidar(frame=f"laser{count}")]
        lockstep.run(0.2)
    assert "at most 16 lidars" in base.status.fault


@pytest.mark.parametrize("topics", ["scan,no way!", "", [f"scan{count}" for count in range(17)]])
def test_scan_topics_that_cannot_be_used_are_refused_in_one_line(network, robot, topics):
    controller = start_with(network, robot=robot, scan_topics=topics)
    network.until(controller.ended)
    assert controller.log.splitlines()[-1].startswith("error: parameter scan_topics: ")
    assert "Traceback" not in controller.log


def test_a_tilted_lidar_takes_the_floor_for_no_wall_and_is_named(lockstep, robot, room):
    controller = start_with(lockstep, robot=robot, map=room)
    base = StandIn(lockstep, obstacles=[CRATE], lidars=[Lidar(yaw=0.0, pitch=math.radians(10))])
    base.position = 0.5 + 2j
    base.await_ready()
    lockstep.run(0.5)
    assert base.go(1.8, 2).state == "reached", "the beams ahead meet the floor just there"
    assert base.go(5, 2).state == "reached"
    assert base.least_clearance > 0.02
    assert "tilted by 10°, so it is used to 0.9 m" in controller.log


@pytest.mark.parametrize("stamps_the_end", [False, True])
def test_a_slow_sweep_on_a_turning_base_leaves_a_post_where_it_is(lockstep, robot, stamps_the_end):
    start_with(lockstep, robot=robot)
    base = StandIn(lockstep, obstacles=[POST], lidars=[Lidar(sweep=0.2, stamps_the_end=stamps_the_end)])
    base.position = 5 + 2j
    base.await_ready()
    base.on_command(Twist(angular=Vector3(z=1.5)))
    lockstep.run(2)
    for _ in range(20):
        lockstep.run(0.1)
        assert base.status.clearance == pytest.approx(base.clearance, abs=0.025)
