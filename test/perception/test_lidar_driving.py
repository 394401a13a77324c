from dataclasses import replace

import numpy as np
import pytest
from scenes import ORIGIN, ROOM, box, cart, drive, front_half, oracle, set_off, wall_with_door

from lsb_cbf_controller import Cause, Goal, InputError, Navigator, Pose, State, World
from lsb_cbf_controller.sim.generator import random_case
from lsb_cbf_controller.sim.hardware import PRESETS
from lsb_cbf_controller.sim.lidar import Lidar

OPEN_DOOR = World(ROOM, wall_with_door(0.9))
SHUT_DOOR = World(ROOM, [*wall_with_door(0.9), box(2, -0.5, 2.1, 0.5)])
CRATE = World(ROOM, [box(1.8, -0.5, 2.3, 0.4)])


@pytest.mark.parametrize("told", [World(ROOM), None])
@pytest.mark.parametrize("truth", [CRATE, World(ROOM, circles=[(2, 0, 0.015)])])
def test_it_goes_round_what_the_map_lacks(truth, told):
    rig = set_off(truth, told, (4.5, 0))
    assert rig.run(12).state is State.REACHED
    assert rig.base.min_clearance > 0.03


@pytest.mark.parametrize("seed", range(2))
def test_without_a_map_it_touches_nothing_in_random_clutter(seed):
    robot, world, start, (goal,) = random_case(seed)
    rig = set_off(world, None, goal, robot, start)
    rig.run(12)
    assert np.hypot(*rig.base.pose[:2]) > 2 * robot.footprint.reach


def test_a_half_blind_robot_remembers_the_pocket_that_it_has_turned_away_from():
    pocket = [box(3, -1.5, 3.1, 1.5), box(1, 1.4, 3, 1.5), box(1, -1.5, 3, -1.4)]
    rig = set_off(World((-3, -4, 7, 4), pocket), None, (5, 0), range_max=2.0)
    rig.scanned = front_half
    assert rig.run(60).state is State.REACHED
    assert min(step.command.v for step in rig.steps) > -0.01


def test_it_waits_at_a_shut_door_and_goes_on_when_it_opens():
    rig = set_off(SHUT_DOOR, OPEN_DOOR, (4, 0))
    assert rig.run(3).state is State.WAITING
    rig.change(OPEN_DOOR)
    assert rig.run(10).state is State.REACHED


def test_it_gives_up_on_a_door_that_stays_shut_and_tries_afresh_for_the_next_goal():
    rig = set_off(SHUT_DOOR, OPEN_DOOR, (4, 0))
    step = rig.run(15)
    assert (step.state, step.cause) == (State.STUCK, Cause.BLOCKED)
    assert "(2." in step.reason
    rig.change(OPEN_DOOR)
    rig.navigator.set_goal(Goal(4, 0))
    assert rig.run(10).state is State.REACHED


def test_it_waits_a_little_before_a_long_detour():
    walls, bounds = [box(2, 0.45, 2.1, 5), box(2, -2, 2.1, -0.45)], (-2, -2, 6, 6.5)
    rig = set_off(World(bounds, walls), World(bounds, walls), (4, 0))
    rig.run(0.5)
    rig.change(World(bounds, [*walls, box(2, -0.5, 2.1, 0.5)]))
    assert rig.run(40).state is State.REACHED
    assert 1 < 0.05 * sum(step.state is State.WAITING for step in rig.steps) < 3


def test_a_goal_that_the_map_itself_rules_out_is_refused_without_waiting():
    assert set_off(World(ROOM, [*CRATE.polygons, box(0, 1, 1, 2)]), CRATE, (2, 0)).tick().state is State.REFUSED


@pytest.mark.parametrize("mapped", [True, False])
def test_it_drives_no_faster_than_it_can_stop_within_its_lidars_range(mapped):
    hall, robot = (-1, -1, 15, 1), cart(max_speed=2.5, max_accel=0.4, margin=0.03)
    rig = set_off(World(hall, [box(9, -1, 9.1, 1)]), World(hall) if mapped else None, (14, 0), robot, range_max=1.5)
    rig.run(16)
    assert rig.base.pose.x > 7
    assert max(step.command.v for step in rig.steps) ** 2 / (2 * 0.4) < 1.5


def test_noisy_ranges_dropouts_and_its_own_body_do_not_stop_it():
    rig, rng = (
        set_off(World(ROOM, [*OPEN_DOOR.polygons, box(3.3, -0.2, 3.6, 0.6)]), OPEN_DOOR, (5, 0)),
        np.random.default_rng(0),
    )

    def real(scan):
        ranges = scan.ranges + rng.normal(0, 0.01, 720)
        ranges[rng.integers(720, size=30)], ranges[100:108], ranges[600:604] = np.nan, 0.2, -np.inf
        return replace(scan, ranges=ranges, range_min=0.1)

    rig.scanned = real
    assert rig.run(20).state is State.REACHED


def test_scanned_obstacles_move_with_a_correction_of_the_pose():
    navigator, jump = Navigator(cart(), lidar=True), Pose(3, 1, 0.5)
    before = navigator.step(0.0, ORIGIN, scan=Lidar(CRATE).scan(ORIGIN)).clearance
    assert navigator.step(0.05, jump).clearance == pytest.approx(before, abs=0.02)


def test_a_scan_is_not_silently_dropped_by_a_navigator_without_a_lidar():
    with pytest.raises(InputError, match="lidar=True"):
        Navigator(cart()).step(0.0, ORIGIN, scan=Lidar(CRATE).scan(ORIGIN))


def test_a_robot_that_was_carried_elsewhere_can_drop_what_it_saw():
    navigator = Navigator(cart(), lidar=True)
    assert navigator.step(0.0, ORIGIN, scan=Lidar(CRATE).scan(ORIGIN)).clearance < 2
    navigator.forget_scans()
    assert navigator.step(0.05, Pose(3, 1, 0)).clearance == np.inf


def test_an_unmapped_wall_right_beside_the_body_is_not_taken_for_the_body():
    rig = set_off(World(ROOM, [box(-0.3, 0.265, 0.3, 0.4)]), World(ROOM), (-1.2, -1, 3))
    assert rig.run(20).state is State.REACHED


@pytest.mark.parametrize("hardware", ["hobby", "industrial", "skid-steer"])
def test_imperfect_hardware_gets_through_a_door_and_round_a_thin_leg_that_the_map_lacks(hardware):
    robot, truth = cart(margin=0.03, max_stall=0.15), World(ROOM, OPEN_DOOR.polygons, [(3.6, 0, 0.01)])
    navigator = Navigator(robot, OPEN_DOOR, lidar=True)
    run = drive(robot, truth, [(5, 0)], Pose(0, -1, 0.4), navigator, lidar=Lidar(truth), hardware=PRESETS[hardware])
    assert run.outcome == "reached", run.reason
    assert run.trace[-1, 0] < 20
    assert oracle(truth, robot.footprint, run.trace[:, 1:4]).min() > robot.margin / 2
