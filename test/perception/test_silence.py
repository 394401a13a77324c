"""No return is weak evidence."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scenes import ROOM, box, set_off

from lsb_cbf_controller import State, World
from lsb_cbf_controller.geometry.pose import Twist

PLANE, CRATE = World(), box(1.8, -0.5, 2.3, 0.4)
NO_RETURNS = [math.inf, 0.0, math.nan, 10.0, 65.535]


def writing(nothing, range_max=10.0):
    return lambda scan: replace(scan, ranges=np.where(np.isinf(scan.ranges), nothing, scan.ranges), range_max=range_max)


@pytest.mark.parametrize(
    ("nothing", "range_max"), [*((nothing, 10.0) for nothing in NO_RETURNS), (math.inf, math.inf), (0.0, math.inf)]
)
def test_however_a_driver_writes_no_return_it_goes_round_a_crate_on_an_open_plane_at_full_speed(nothing, range_max):
    rig = set_off(World(None, [CRATE]), None, (4.5, 0))
    rig.scanned = writing(nothing, range_max)
    assert rig.run(9).state is State.REACHED
    assert rig.base.min_clearance > 0.03


@pytest.mark.parametrize("nothing", NO_RETURNS[:3])
def test_an_empty_plane_stays_drivable(nothing):
    rig = set_off(PLANE, None, (3, 0))
    rig.scanned = writing(nothing)
    assert rig.run(5).state is State.REACHED


@pytest.mark.parametrize("told", [World(ROOM), None], ids=["map", "no map"])
@pytest.mark.parametrize("nothing", NO_RETURNS[:3])
def test_a_covered_lidar_brakes_says_so_and_the_trip_resumes_when_it_sees_again(nothing, told):
    rig = set_off(World(ROOM), told, (4.5, 0))
    assert rig.run(1).command.v > 0.8
    rig.change(World(ROOM, [CRATE]))
    rig.scanned = lambda scan: replace(scan, ranges=np.full(720, nothing))
    assert rig.tick().state is State.BRAKING
    step = rig.run(4)
    assert (step.state, step.command) == (State.WAITING, Twist())
    assert "blind" in step.reason
    assert rig.base.pose.x < 1
    rig.scanned = lambda scan: scan
    assert rig.run(12).state is State.REACHED


def test_a_lidar_that_is_covered_from_the_start_in_a_mapped_room_never_sets_off():
    rig = set_off(World(ROOM, [CRATE]), World(ROOM), (4.5, 0))
    rig.scanned = lambda scan: replace(scan, ranges=np.zeros(720))
    assert "blind" in rig.run(3).reason
    assert {step.command for step in rig.steps} == {Twist()}


def test_a_solid_thing_that_stops_returning_beams_is_not_forgotten():
    rig = set_off(World(ROOM, [CRATE]), World(ROOM), (4.5, 0))
    rig.run(0.6)
    rig.scanned = lambda scan: replace(scan, ranges=np.where(scan.ranges < 0.8, np.inf, scan.ranges))
    rig.run(4)
    assert rig.base.pose.x > 1
    assert rig.base.min_clearance > 0.03


def test_without_a_map_beams_that_have_failed_show_no_free_space():
    """A driver that writes infinity for no return means by NaN that a reading failed."""
    rig = set_off(World(ROOM, [CRATE]), None, (4.5, 0))
    rig.scanned = lambda scan: replace(scan, ranges=np.where(np.arange(720) == 0, np.inf, np.nan))
    assert "blind" in rig.run(10).reason
    assert rig.base.pose.x < 0.3
