"""What omni bases and cars do that a differential one cannot, and what they refuse."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import (
    DRIVES,
    ORIGIN,
    ROOM,
    Rig,
    assert_arrives,
    assert_drivable,
    assert_within_limits,
    box,
    cart,
    drive,
    drive_among,
    front_half,
    set_off,
    walker,
)

from lsb_cbf_controller import Cause, InputError, Navigator, OmniTwist, Pose, State, Twist, World, Zone
from lsb_cbf_controller.paper.navigator import paper_navigator
from lsb_cbf_controller.sim.generator import random_case
from lsb_cbf_controller.sim.hardware import PRESETS
from lsb_cbf_controller.sim.lidar import Lidar

OMNI, CAR = cart(**DRIVES["omni"]), cart(box(-0.12, -0.2, 0.6, 0.2), **DRIVES["car"])
OPEN = World(ROOM)
both = pytest.mark.parametrize("robot", [OMNI, CAR], ids=["omni", "car"])


def commanded(robot, world, goal, start=ORIGIN):
    """A trip on which the commands themselves keep the limits, so that the base has had to mend nothing."""
    steps = []
    run = drive(robot, world, [goal], start, watch=steps.append)
    assert_arrives(run, robot, world)
    assert_drivable(robot, [step.command for step in steps])
    assert run.trace[:, 4:] == pytest.approx(np.array([step.command for step in steps]), abs=1e-9)
    return run


def cusps(run):
    gears = np.sign(run.trace[np.abs(run.trace[:, 4]) > 0.02, 4])
    return np.count_nonzero(np.diff(gears))


@pytest.mark.parametrize(("name", "seed"), [("omni", 0), ("omni", 1), ("car", 0), ("car", 1)])
def test_a_random_outline_gets_through_random_clutter(name, seed):
    robot, world, start, (goal,) = random_case(seed, drive=name)
    commanded(robot, world, goal, start)


def test_an_omni_base_slides_into_a_slot_that_it_could_not_turn_in():
    slot = World((-1, -0.4, 3, 1.1), [box(-1, 0.4, 1.1, 1.1), box(1.9, 0.4, 3, 1.1)])
    run = commanded(OMNI, slot, (1.5, 0.78, 0))
    assert np.abs(run.trace[:, 3]).max() < 0.5
    assert run.trace[:, 6].max() > 0.3


def test_an_omni_base_turns_while_it_travels_and_faces_its_way():
    run = commanded(OMNI, World((-2, -2, 2, 9)), (0, 7, 0))
    speeds = np.hypot(run.trace[:, 4], run.trace[:, 6])
    assert speeds[np.abs(run.trace[:, 5]) > 0.8].mean() > 0.25
    assert np.median(run.trace[:, 3]) == pytest.approx(np.pi / 2, abs=0.3)


def test_an_omni_base_that_sees_only_ahead_does_not_slide_fast():
    rig = set_off(OPEN, None, (0, 1.2, 0), OMNI)
    rig.scanned = lambda scan: replace(front := front_half(scan), ranges=front.ranges[90:271], angle_min=-np.pi / 4)
    assert rig.run().state is State.REACHED
    assert max(abs(step.command.vy) for step in rig.steps) < 0.3


def test_a_slow_zone_bounds_an_omni_bases_speed_in_any_direction():
    world = OPEN.with_zones([Zone(box(-2, -2, 6, 2), 0.3)])
    run = commanded(OMNI, world, (1, 1, 0))
    assert 0.25 < np.hypot(run.trace[:, 4], run.trace[:, 6]).max() <= 0.3 + 1e-9


@pytest.mark.parametrize(
    ("world", "goal", "most_cusps"),
    [
        (World((-1, -0.85, 4, 1.2), [box(-1, -0.85, 0.9, -0.35), box(2.4, -0.85, 4, -0.35)]), (1.3, -0.58, 0), 2),
        (World((-2, -0.4, 3, 1.3)), (0, 0.8, np.pi), 2),
    ],
    ids=["parallel parking", "three-point turn"],
)
def test_a_car_manoeuvres_with_few_cusps(world, goal, most_cusps):
    assert 0 < cusps(commanded(CAR, world, goal)) <= most_cusps


def test_a_car_that_cannot_reverse_loops_round_and_says_why_when_it_cannot():
    forward_only = replace(CAR, max_reverse_speed=0, steering_time=1.5)
    commanded(forward_only, World((-3, -3, 3, 3)), (-0.5, 0, 0))
    run = drive(forward_only, World((-2, -0.4, 1, 0.4)), [(-1.5, 0)])
    assert run.outcome == "refused"
    assert "a turning radius of 0.70 m and no reversing" in run.reason


def test_a_car_neither_spins_nor_is_steered_on_the_spot_and_says_so():
    rig = Rig(CAR, OPEN, Navigator(CAR, OPEN))
    rig.navigator.spin(1.0)
    refusal = rig.tick()
    rig.navigator.steer(Twist(0, 1))
    steered = rig.tick()
    assert (refusal.state, refusal.cause, steered.command) == (State.REFUSED, Cause.INVALID_GOAL, (0, 0))
    assert all("a car cannot turn on the spot" in step.reason for step in (refusal, steered))


@pytest.mark.parametrize(("robot", "stick"), [(OMNI, OmniTwist(0.4, 0, 0.6)), (CAR, Twist(0.9, 0.4))])
def test_a_stick_is_obeyed_in_the_open_and_never_reaches_a_wall(robot, stick):
    rig = Rig(robot, OPEN, Navigator(robot, OPEN))
    for _ in range(120):
        rig.navigator.steer(stick)
        rig.tick()
    assert rig.steps[24].command == pytest.approx(stick)
    assert any(step.guarded for step in rig.steps)
    assert rig.base.min_clearance >= robot.margin
    assert_within_limits(rig)


@both
def test_a_path_with_a_corner_is_followed_as_closely_as_the_drive_allows(robot):
    world = World((-2, -2, 6, 6))
    rig = Rig(robot, world, Navigator(robot, world))
    rig.navigator.follow([(0, 0), (4, 0), (4, 4)])
    poses = []
    assert rig.run(until=lambda _: poses.append(rig.base.pose)).state is State.REACHED
    assert max(min(abs(y), abs(x - 4)) for x, y, _ in poses) < 0.03 + robot.turning_radius / 2
    assert_within_limits(rig)


def test_an_omni_base_keeps_the_headings_of_a_path():
    rig = Rig(OMNI, OPEN, Navigator(OMNI, OPEN), Pose(0, 0, 1.2))
    rig.navigator.follow([(x, 0, 1.2) for x in np.linspace(0, 2, 21)])
    yaws = []
    assert rig.run(until=lambda _: yaws.append(rig.base.pose.yaw)).state is State.REACHED
    assert yaws == pytest.approx([1.2] * len(yaws), abs=0.03)


@both
def test_it_passes_someone_who_comes_head_on(robot):
    hall = World((-2, -3, 9, 3))
    run = drive_among([walker((0, 8, 0), (12, -2, 0))], hall, (7, 0), robot)
    assert run.outcome == "reached", run.reason
    assert run.traffic.min_clearance > 0.05


@both
def test_it_arrives_on_cheap_hardware(robot):
    robot, world = replace(robot, margin=0.03, latency=0.05, max_stall=0.1), World(ROOM, [box(2, -2, 2.3, 0.3)])
    navigator = Navigator(robot, world, lidar=True)
    run = drive(robot, world, [(5, 0, 0)], navigator=navigator, lidar=Lidar(world), hardware=PRESETS["hobby"])
    assert run.outcome == "reached", run.reason


def test_only_an_omni_bases_commands_have_a_third_part():
    commands = [Navigator(robot).step(0, Pose()).command for robot in (cart(), CAR, OMNI)]
    assert [type(command) for command in commands] == [Twist, Twist, OmniTwist]
    assert [command.vy for command in commands] == [0, 0, 0]


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ({"drive": "tank"}, "drive: there is no drive 'tank'; give one of differential, omni, car"),
        ({"drive": "car"}, "min_turning_radius is missing"),
        ({"min_turning_radius": 1}, "min_turning_radius: the differential drive has none; give `drive: car`"),
        (DRIVES["car"] | {"max_side_speed": 1}, "max_side_speed: the car drive has none"),
        (DRIVES["car"] | {"steering_time": 0}, "steering_time: 0 is out of range"),
    ],
)
def test_facts_that_do_not_fit_the_drive_are_refused_by_name(facts, words):
    with pytest.raises(InputError, match=words):
        cart(**facts)


@both
def test_the_papers_controller_refuses_other_drives(robot):
    with pytest.raises(InputError, match="for a differential drive"):
        paper_navigator(robot, OPEN, None)
