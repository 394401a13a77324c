"""Anyone's twists, through the guard."""

import math

import numpy as np
import pytest
from scenes import ROOM, Rig, assert_within_limits, box, cart, oracle, random_footprint, random_world, wall_with_door

from lsb_cbf_controller import Goal, Navigator, Pose, Robot, State, Twist, World, Zone
from lsb_cbf_controller.geometry.pose import TICK

EMPTY, FULL = World(ROOM), Twist(0.9, 0.0)


def rig_in(world, *start, robot=None):
    return Rig(robot := robot or cart(), world, Navigator(robot, world), Pose(*start))


def hold(rig, twist, seconds):
    """The poses on the way."""
    poses = []
    for _ in range(round(seconds / TICK)):
        rig.navigator.steer(twist)
        rig.tick()
        poses.append(rig.base.pose)
    return poses


def test_a_safe_twist_goes_out_unchanged_and_stops_when_the_input_goes_quiet():
    rig, twist = rig_in(EMPTY), Twist(0.4, 0.2)
    hold(rig, twist, 1.5)
    assert all((step.command, step.state, step.guarded) == (twist, State.STEERING, False) for step in rig.steps[10:])
    outcome = rig.run(1.2)
    assert (outcome.state, outcome.command) == (State.IDLE, Twist())
    assert "no twist" in outcome.reason
    assert_within_limits(rig)


def test_held_at_a_wall_it_stops_just_short_and_can_back_away():
    rig = rig_in(EMPTY, 3)
    stopped = hold(rig, FULL, 6)[-1]
    assert rig.robot.margin <= 6 - 0.35 - stopped.x < 0.1
    assert rig.steps[-1].guarded
    assert "obstacle" in rig.steps[-1].reason
    assert hold(rig, Twist(-0.4, 0), 2)[-1].x < stopped.x - 0.6


def test_aimed_along_a_wall_it_slides_along_it():
    assert hold(rig_in(EMPTY, -1, 1.2, 0.4), FULL, 6)[-1].x > 3


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("speed", [0.3, 0.9])
def test_aimed_beside_a_narrow_door_it_goes_through(side, speed):
    rig = rig_in(World(ROOM, wall_with_door(0.6)), 0.5, 0, side * math.radians(15))
    assert hold(rig, Twist(speed, 0), 2 + 3 / speed)[-1].x > 2.6


def test_zones_hold_for_a_stick_too():
    world = World(ROOM, zones=[Zone(box(1.5, -2, 6, 2), 0.3), Zone(box(3, -2, 6, 2))])
    rig = rig_in(world)
    noses = np.array(hold(rig, FULL, 10))[:, 0] + 0.35
    assert 2.9 < noses.max() < 3
    assert max(step.command.v for step, nose in zip(rig.steps, noses, strict=True) if nose > 1.5) <= 0.3 + 1e-9


def test_dust_beside_the_body_does_not_let_it_nearer_to_a_wall():
    robot, beams = cart(margin=0.03), iter([140, 500, 180, 540, 220, 580] * 3)
    rig = Rig(robot, EMPTY, Navigator(robot, EMPTY, lidar=True), Pose(5, 0, 0), {})
    hold(rig, FULL, 2)

    def dusty(scan):
        if (beam := next(beams, None)) is not None:
            scan.ranges[beam] = 0.27 / abs(math.sin(scan.angle_min + beam * scan.angle_increment))
        return scan

    rig.scanned = dusty
    assert 6 - 0.35 - hold(rig, FULL, 3)[-1].x >= robot.margin


def test_pushed_deep_into_its_margin_it_comes_no_nearer_and_still_drives_off():
    rig = rig_in(EMPTY, robot=cart(margin=0.04))
    hold(rig, Twist(0.1, 0), 0.2)
    rig.navigator.set_world(narrow := World((*ROOM[:3], rig.robot.footprint.vertices[:, 1].max() + 0.012)))
    poses = hold(rig, Twist(0.5, -0.1), 3)
    assert oracle(narrow, rig.robot.footprint, np.array(poses)).min() > 0.0119
    assert poses[-1].x > 1


def test_a_goal_comes_first():
    rig = rig_in(EMPTY)
    rig.navigator.set_goal(Goal(2, 0))
    assert hold(rig, Twist(-0.4, 0), 2)[-1].x > 0.8


@pytest.mark.parametrize("twist", [Twist(math.nan, 0), Twist(math.inf, 1), "fast", None])
def test_what_is_no_twist_means_stop(twist):
    rig = rig_in(EMPTY)
    hold(rig, FULL, 1)
    hold(rig, twist, 1.5)
    assert rig.steps[-1].command == Twist()


@pytest.mark.parametrize("seed", range(6))
def test_random_sticks_in_clutter_touch_nothing(seed):
    rng = np.random.default_rng(seed)
    world, robot = random_world(rng), Robot(random_footprint(rng), 1.2, 0.6, 2.0, 1.5, 4.0, margin=0.02)
    places = rng.uniform(0, 5, (200, 3))
    rig = rig_in(world, *places[oracle(world, robot.footprint, places).argmax()], robot=robot)
    poses = [pose for _ in range(20) for pose in hold(rig, Twist(*rng.uniform(-1.5, 1.5, 2)), rng.uniform(0.1, 2))]
    assert oracle(world, robot.footprint, poses).min() >= robot.margin / 2
    assert {step.guarded for step in rig.steps} == {True, False}
    assert_within_limits(rig)
