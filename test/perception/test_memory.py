"""A hit is evidence, not a fact."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scenes import ORIGIN, ROOM, Senses, box, cart, wall_with_door

from lsb_cbf_controller import Pose, Scan, World
from lsb_cbf_controller.perception.memory import MAX_POINTS
from lsb_cbf_controller.sim.lidar import Lidar

WALL = box(1, -0.5, 1.01, 0.5)
EMPTY, MAPPED = World(ROOM), World(ROOM, [WALL])


def dusty(scan, rng, specks=4):
    ranges, beams = scan.ranges + rng.normal(0, 0.005, len(scan.ranges)), rng.integers(len(scan.ranges), size=specks)
    ranges[beams] = rng.uniform(0.5, np.minimum(ranges[beams], 3) - 0.1)
    return replace(scan, ranges=ranges)


def test_a_misplaced_scan_does_not_thicken_a_mapped_wall_for_good():
    senses, nearer = Senses(MAPPED), Lidar(World(ROOM, [WALL - (0.015, 0)]))
    for _ in range(3):
        senses.see(ORIGIN, nearer.scan(ORIGIN))
    assert len(senses.suspected) > 20
    senses.see(ORIGIN, Lidar(MAPPED).scan(ORIGIN))
    assert len(senses.suspected) == 0


@pytest.mark.parametrize("thing", [box(0.985, -0.2, 1, 0.2), box(0.985, 0.3, 1, 0.32)], ids=["panel", "pipe"])
def test_something_flat_on_a_mapped_wall_is_kept_from_every_side(thing):
    senses, lidar = Senses(MAPPED), Lidar(World(ROOM, [WALL, thing]))
    face = np.linspace(np.min(thing, axis=0)[1], np.max(thing, axis=0)[1], 50)[:, None]
    senses.see(ORIGIN, lidar.scan(ORIGIN))
    for bearing in np.linspace(0, math.tau, 40):
        pose = Pose(1 - math.cos(bearing), 1.2 * math.sin(bearing), bearing)
        senses.see(pose, lidar.scan(pose))
        x, y, radius = senses.suspected.T
        assert (np.hypot(x - 0.985, y - face) - radius).min(axis=1).max() < 0.015


def test_a_hit_counts_for_the_guard_at_once_and_for_routes_only_when_later_scans_agree():
    senses, scan = Senses(EMPTY), Lidar(MAPPED).scan(ORIGIN)
    senses.see(ORIGIN, scan)
    assert senses.known.clearance(ORIGIN) == pytest.approx(0.64, abs=0.005)
    assert len(senses.confirmed) == 0
    for _ in range(2):
        senses.see(ORIGIN, scan)
    assert len(senses.confirmed) == len(senses.suspected) > 20


@pytest.mark.parametrize("seed", range(3))
def test_a_two_centimetre_leg_is_confirmed_and_kept_while_dust_never_is(seed):
    senses, rng, leg = Senses(EMPTY), np.random.default_rng(seed), (1.5, 0.6)
    lidar = Lidar(World(ROOM, circles=[(*leg, 0.01)]), beams=360)
    for tick in range(70):
        pose = Pose(0.02 * tick, 0, 0.003 * tick)
        senses.see(pose, dusty(lidar.scan(pose), rng))
        off = np.hypot(*(senses.confirmed[:, :2] - leg).T)
        assert (off < 0.04).all()
        assert len(off) or tick < 20


def test_the_points_that_a_noisy_lidar_leaves_of_a_surface_lie_nearer_to_it_than_its_hits():
    senses, rng, scan = Senses(EMPTY), np.random.default_rng(0), Lidar(MAPPED).scan(ORIGIN)
    for _ in range(60):
        senses.see(ORIGIN, replace(scan, ranges=scan.ranges + rng.normal(0, 0.015, 720)))
    x, y, _ = senses.confirmed.T
    assert np.sqrt(np.mean((x[np.abs(y) < 0.5] - 1) ** 2)) < 0.01
    assert np.diff(np.sort(y[np.abs(y) < 0.5])).max() < 0.05


def test_what_has_gone_is_forgotten_but_beams_do_not_erase_a_mapped_wall():
    senses, crate = Senses(MAPPED), World(ROOM, [box(-1.2, -0.3, -0.8, 0.3)])
    for world, is_there in ((crate, True), (EMPTY, False)):
        for _ in range(10):
            senses.see(ORIGIN, Lidar(world).scan(ORIGIN))
        assert bool(len(senses.suspected)) == is_there
    assert senses.known.clearance(ORIGIN) == pytest.approx(0.65)


def test_dust_does_not_pile_up():
    senses, rng, counts = Senses(EMPTY), np.random.default_rng(0), []
    lidar = Lidar(EMPTY, beams=360)
    for tick in range(1500):
        pose = Pose(2 + 2 * math.sin(tick / 80), math.sin(tick / 50), tick / 60)
        senses.see(pose, dusty(lidar.scan(pose), rng))
        counts.append(len(senses.suspected))
    assert 0 < max(counts) < 4 * 25


def test_memory_is_bounded_and_keeps_what_is_near():
    senses, rng, counts = Senses(robot=cart()), np.random.default_rng(0), []
    for _ in range(3):
        senses.see(ORIGIN, Scan(np.array([1.0, 1.0]), 0.0, 0.001, 90.0))
    for k in range(40):
        senses.see(ORIGIN, Scan(np.full(2000, 49.0 - k), rng.uniform(1, 1.1), 0.002, 90.0))
        counts.append(len(senses.suspected))
    assert MAX_POINTS / 2 < counts[-1] <= max(counts) <= MAX_POINTS
    assert np.hypot(*senses.suspected[:, :2].T).min() == pytest.approx(1)


def test_a_new_map_of_any_size_replaces_the_old_one_and_leaves_the_scanned_obstacles_as_they_were():
    senses = Senses(EMPTY)
    for _ in range(3):
        senses.see(ORIGIN, Lidar(MAPPED).scan(ORIGIN))
    scanned = senses.known.obstacles.scanned.copy()
    speckled = World.from_grid(100 * (np.random.default_rng(0).random((500, 500)) < 0.3), 0.1)
    assert len(speckled.tree) > 6 * MAX_POINTS > len(scanned) > 0
    for world in (World(ROOM, wall_with_door(0.9)), speckled, EMPTY):
        senses.known.set_world(world)
        assert np.array_equal(senses.known.obstacles.everything, np.vstack([world.tree, scanned]))
