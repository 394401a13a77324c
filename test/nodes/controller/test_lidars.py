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
