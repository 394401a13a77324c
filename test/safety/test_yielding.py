"""The guard's claim for movers."""

import numpy as np
import pytest
import shapely
from scenes import DRIVES, cart, poses_along, random_footprint

from lsb_cbf_controller import Pose, Robot, World
from lsb_cbf_controller.clearance.forecasts import TUBE_GROWTH
from lsb_cbf_controller.geometry.pose import REST, TICK, OmniTwist
from lsb_cbf_controller.safety.guard import Guard
from lsb_cbf_controller.situation import Obstacles, Situation

TREE = World((-50, -50, 50, 50)).tree
SAMPLES = 4


def ask(guard, robot, pose, last, plan, movers):
    poses, obstacles = np.array([pose]), Obstacles(TREE, TREE[:0], TREE, "")
    situation = Situation(pose, 1.0, last, robot.limits, 0.01, obstacles, poses, plan, poses, (), movers=movers)
    return guard.admit(situation, plan)


def meetings(footprint, pose, centres, radii):
    """Where each disc is that touches the robot, as seen from it."""
    outline = pose.transform(footprint.vertices)
    body = shapely.Point(outline[0]) if footprint.radius else shapely.Polygon(outline)
    touches = shapely.distance(body, shapely.points(centres)) <= radii + footprint.radius
    return pose.inverse().transform(centres)[touches]


@pytest.mark.parametrize("name", DRIVES)
@pytest.mark.parametrize("seed", range(4))
def test_a_mover_that_keeps_to_its_tube_only_meets_a_robot_that_stands_or_drives_away(name, seed):
    rng = np.random.default_rng(seed)
    robot = Robot(random_footprint(rng), 1.5, 0.8, 2.0, rng.uniform(0.8, 3), rng.uniform(2, 8), **DRIVES[name])
    velocities, radii = rng.uniform(-1, 1, (25, 2)), rng.uniform(0.1, 0.4, 25)
    starts = rng.uniform(-2, 2, (25, 2)) - velocities * rng.uniform(2, 10, (25, 1))
    bearings = rng.uniform(0, 2 * np.pi, 25)
    true_velocities = velocities + TUBE_GROWTH * np.column_stack([np.cos(bearings), np.sin(bearings)])
    guard, pose, command, refused, driven = Guard(robot, lambda *_: True), Pose(), REST, 0, 0
    for tick in range(240):
        centres = starts + tick * TICK * true_velocities
        if tick % 20 == 0:
            wish = np.tile(rng.uniform(-2, 2, 3), (30, 1))
        command, why = ask(guard, robot, pose, command, wish, np.column_stack([centres, velocities, radii]))
        refused, driven = refused + bool(why), driven + (command != REST)
        for sample, pose in enumerate(poses_along(pose, [command], SAMPLES) if command != REST else []):  # noqa: B020
            places = meetings(robot.footprint, pose, centres + sample * TICK / SAMPLES * true_velocities, radii)
            assert (places @ (command.v, command.vy) < 0).all()
    assert min(refused, driven) > 0


def test_when_someone_appears_too_near_to_stop_for_it_steers_while_it_brakes():
    robot, last = cart(), OmniTwist(0.9)
    guard = Guard(robot, lambda *_: True)
    ask(guard, robot, Pose(), last, np.tile(last, (30, 1)), np.empty((0, 5)))
    command, why = ask(guard, robot, Pose(), last, np.tile([0.9, 1.5, 0], (30, 1)), np.array([[1.0, 0, -1, 0, 0.3]]))
    assert "someone" in why
    assert command == pytest.approx((0.9 - robot.max_accel * TICK, robot.max_turn_accel * TICK, 0))
