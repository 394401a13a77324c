"""The scan is laid on the map."""

import math

import pytest
from scenes import ORIGIN, ROOM, Senses, box, set_off, wall_with_door

from lsb_cbf_controller import Pose, State, World
from lsb_cbf_controller.perception.alignment import LEASH_METRES
from lsb_cbf_controller.sim.lidar import Lidar

FURNISHED = World(ROOM, [box(1, 0.5, 1.6, 1.2)], [(-0.5, -1, 0.2)])


def settled(world, told, true=ORIGIN):
    senses, scan = Senses(world), Lidar(world).scan(true)
    return senses, [senses.see(told, scan) for _ in range(5)][-1]


@pytest.mark.parametrize("told", [Pose(0.03, 0, 0), Pose(-0.02, 0.03, 0.02), Pose(0.08, -0.06, -0.03)])
def test_a_pose_that_is_centimetres_off_is_corrected_and_leaves_no_second_wall(told):
    senses, pose = settled(FURNISHED, told)
    assert pose == pytest.approx(ORIGIN, abs=0.002)
    assert len(senses.suspected) == 0


def test_along_a_corridor_the_localiser_is_believed():
    _, pose = settled(World((-50, -0.8, 50, 0.8)), Pose(0.1, 0.03, 0.01))
    assert pose == pytest.approx((0.1, 0, 0), abs=0.002)


@pytest.mark.parametrize("off", [0.2, 0.3, 0.6])
def test_the_correction_is_bounded(off):
    _, pose = settled(FURNISHED, Pose(off, off, 0))
    assert math.dist(pose.xy, (off, off)) <= LEASH_METRES


def test_a_jump_of_the_localiser_moves_nothing_while_scans_lie_on_the_map():
    senses, scan = Senses(World(ROOM)), Lidar(FURNISHED).scan(ORIGIN)
    for told in [ORIGIN] * 3 + [Pose(0.1, -0.1, 0.05)]:
        pose = senses.see(told, scan, odometry=ORIGIN)
    assert pose == pytest.approx(ORIGIN, abs=0.002)


def test_without_a_map_what_was_scanned_stays_where_odometry_has_it():
    senses, told = Senses(), Pose(0.04, -0.03, 0.02)
    senses.see(ORIGIN, Lidar(FURNISHED).scan(ORIGIN))
    before = senses.known.clearance(ORIGIN)
    assert senses.see(told, odometry=ORIGIN) == told
    assert senses.known.clearance(told) == pytest.approx(before, abs=0.002)


def test_a_map_that_is_three_centimetres_off_does_not_narrow_a_door_and_the_goal_is_met_by_the_localiser():
    door, off = World(ROOM, wall_with_door(0.6)), Pose(0.03, 0.03, 0)
    rig = set_off(door, door, (4, 0), start=Pose(0, -0.8, 0))
    rig.told = off.compose
    assert rig.run(12).state is State.REACHED
    assert rig.base.min_clearance > 0.028
    assert math.dist(off.compose(rig.base.pose).xy, (4, 0)) <= 0.05
