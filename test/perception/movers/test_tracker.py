"""What the scans show to move."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import ROOM, Senses, box, cart, drive_among, walker, wall_with_door

from lsb_cbf_controller import Footprint, Navigator, Pose, World
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.sim.generator import random_case
from lsb_cbf_controller.sim.hardware import PRESETS
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.movers import ScriptedMover, nearest_ranges
from lsb_cbf_controller.sim.run import simulate

HALL = World((-6, -6, 6, 6))


def watch(movers, seconds, world=HALL, spoil=lambda ranges: None):
    """Each tick's time and the senses of a robot that stands at the origin."""
    senses, lidar = Senses(world), Lidar(world)
    for tick in range(1, round(seconds / TICK) + 1):
        scan = lidar.scan(Pose())
        rays = np.zeros((len(scan.ranges), 3))
        rays[:, 2] = scan.angle_min + scan.angle_increment * np.arange(len(rays))
        np.minimum(scan.ranges, nearest_ranges(movers, rays, np.full(len(rays), tick * TICK), 10), out=scan.ranges)
        spoil(scan.ranges)
        senses.see(Pose(), scan)
        yield tick * TICK, senses


@pytest.mark.parametrize("legs", [True, False])
def test_two_shins_or_a_disc_are_one_mover_with_its_velocity(legs):
    for now, senses in watch([walker((0, 2, -3), (6, 2, 3), legs=legs)], 5):
        if now > 1.5:
            ((x, y, vx, vy, radius),) = senses.known.movers
            assert np.hypot(x - 2, y + 3 - now) < 0.2
            assert np.hypot(vx, vy - 1) < 0.3
            assert 0.2 < radius < 0.5


def test_a_long_vehicle_is_covered_from_end_to_end():
    vehicle = ScriptedMover(Footprint(box(-1.2, -0.4, 1.2, 0.4)), [(0, 2, -3), (6, 2, 3)])
    *_, (_, senses) = watch([vehicle], 3)
    discs, side = senses.known.movers, np.column_stack([np.full(9, 1.6), np.linspace(-1.1, 1.1, 9)])
    assert (np.linalg.norm(side[:, None] - discs[:, :2], axis=2) - discs[:, 4]).min(axis=1).max() < 0.05
    assert np.abs(discs[:, 2:4] - (0, 1)).max() < 0.35


def test_a_track_outlives_a_pillar_that_hides_it():
    world = World((-6, -6, 6, 6), [box(1.4, -0.25, 1.6, 0.25)])
    for now, senses in watch([walker((0, 3, -3), (6, 3, 3))], 5, world):
        if now > 1.5:
            assert np.hypot(*(senses.known.movers[:, :2] - (3, now - 3)).T).min() < 0.35


def test_a_walker_leaves_no_trail_and_is_an_obstacle_once_they_stand():
    *_, (_, senses) = watch([walker((0, 2, -3), (4, 2, 1))], 7)
    assert len(senses.confirmed)
    assert np.hypot(*(senses.suspected[:, :2] - (2, 1)).T).max() < 0.35
    assert not senses.known.movers[:, 2:4].any()


@pytest.mark.parametrize("legs", [True, False])
def test_someone_who_sets_off_straight_toward_the_robot_leaves_no_trail_behind_them(legs):
    *_, (_, senses) = watch([walker((0, 5, 0), (10, 1, 0), legs=legs)], 4)
    assert len(senses.known.movers)
    assert not len(senses.confirmed)


def test_specks_of_dust_make_no_mover():
    rng = np.random.default_rng(0)

    def dust(ranges):
        ranges[rng.integers(0, len(ranges), 2)] = rng.uniform(0.5, 3, 2)

    assert not any(len(senses.known.movers) for _, senses in watch([], 10, spoil=dust))


@pytest.mark.parametrize(("hardware", "seed"), [("hobby", 13), ("hobby", 15), ("skid-steer", 4), ("skid-steer", 10)])
def test_dense_clutter_makes_no_mover_for_a_cheap_robot_without_a_map(hardware, seed):
    robot, world, start, goals = random_case(seed, (0.3, 0.9), (0.15, 0.3))
    navigator = Navigator(replace(robot, margin=0.03, latency=0.05, max_stall=0.1), lidar=True)
    senses = {"lidar": Lidar(world), "hardware": PRESETS[hardware], "seed": seed}
    run = simulate(navigator, world, start, goals, time_limit=7, **senses)
    assert not any(len(tracks) for tracks in run.traffic.tracks)


@pytest.mark.parametrize("has_map", [True, False])
@pytest.mark.parametrize("hardware", ["hobby", "industrial"])
def test_walls_noise_and_a_jumping_localiser_make_no_mover(hardware, has_map):
    world, robot = World(ROOM, wall_with_door(0.9), [(4, 0.8, 0.15)]), cart(margin=0.03, max_stall=0.3)
    navigator = Navigator(robot, World(ROOM, wall_with_door(0.9)) if has_map else None, lidar=True)
    run = drive_among([], world, (5, -1, 2), navigator=navigator, hardware=PRESETS[hardware])
    assert run.outcome == "reached", run.reason
    assert not any(len(tracks) for tracks in run.traffic.tracks)
