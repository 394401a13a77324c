import math

import numpy as np
import pytest
from scenes import ORIGIN, ROOM, box, cart

from lsb_cbf_controller import Pose, World
from lsb_cbf_controller.perception.surroundings import Surroundings
from lsb_cbf_controller.sim.lidar import Lidar

WALL = box(1, -0.5, 1.01, 0.5)
MAPPED = World(ROOM, [WALL])


def shapes(known):
    return known.scanned[known.scanned[:, -1] == 0]


def test_a_misplaced_scan_does_not_thicken_a_mapped_wall_for_good():
    known = Surroundings(cart(), MAPPED, lidar=True)
    known.observe(Pose(-0.015, 0, 0), 0.0, Lidar(MAPPED, range_max=1.1).scan(ORIGIN))
    assert len(shapes(known)) > 20
    known.observe(ORIGIN, 0.0, Lidar(MAPPED).scan(ORIGIN))
    assert len(shapes(known)) == 0


@pytest.mark.parametrize("thing", [box(0.985, -0.2, 1, 0.2), box(0.985, 0.3, 1, 0.32)], ids=["panel", "pipe"])
def test_something_flat_on_a_mapped_wall_is_kept_from_every_side(thing):
    known, lidar = Surroundings(cart(), MAPPED, lidar=True), Lidar(World(ROOM, [WALL, thing]))
    low, high = np.min(thing, axis=0)[1], np.max(thing, axis=0)[1]
    known.observe(ORIGIN, 0.0, lidar.scan(ORIGIN))
    for bearing in np.linspace(0, math.tau, 40):
        pose = Pose(1 - math.cos(bearing), 1.2 * math.sin(bearing), bearing)
        known.observe(pose, 0.0, lidar.scan(pose))
        x, y, _, _, radius, _ = shapes(known).T
        face = np.linspace(low, high, 50)[:, None]
        assert (np.hypot(x - 0.985, y - face) - radius).min(axis=1).max() < 0.015
