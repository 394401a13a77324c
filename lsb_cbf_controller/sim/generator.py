"""Random outlines in random clutter, drivable by construction: the route comes first, and obstacles keep off it.

Also random outlines among random people, for whom no such promise can be made.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import shapely

from lsb_cbf_controller.clearance.body import point_travel
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array, Goal, OmniTwist, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.robot.drives import DIFFERENTIAL, DRIVES
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.limits import drivable, slides, steers
from lsb_cbf_controller.robot.moves import with_lock
from lsb_cbf_controller.sim.movers import ScriptedMover

_LENGTHS = (0.15, 2.5)
"""Metres from a robot's nose to its tail."""
_SPARE = (0.02, 0.08)
"""Lengths of room on each side of the route, beyond the margin."""
_LEGS = 8
_LOCK = 0.95
"""The share of a car's lock that a route may take."""
_SAMPLE = 0.01
"""Lengths that the body moves between two of the poses that mark out the route."""
_BLOCKS, _POLES = 260, 90
_HALL, _CROSSING = (0.0, 0.0, 12.0, 7.0), ((1.0, 3.5), (11.0, 3.5))
_PACES = (0.5, 1.4)
"""m/s."""
_KEPT_FREE = 1.2
"""Metres around the start and the goal that nobody enters, since a robot has to stand there."""


class Case(NamedTuple):
    """A trip that can be driven."""

    robot: Robot
    world: World
    start: Pose
    goals: tuple[Goal, ...]


def random_outline(rng: np.random.Generator, radius: float) -> Array:
    """The corners (n, 2) of a simple polygon, mostly not convex, within `radius` of the origin."""
    count = int(rng.integers(4, 13))
    angles = (np.arange(count) + rng.uniform(0, 0.8, count)) * math.tau / count + rng.uniform(0, math.tau)
    radii = radius * rng.uniform(0.35, 1.0, count)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])


def random_case(
    seed: int, lengths: tuple[float, float] = _LENGTHS, spare: tuple[float, float] = _SPARE, drive: str = DIFFERENTIAL
) -> Case:
    """The same case for the same seed. The robot's length and its spare room are drawn from these ranges."""
    rng = np.random.default_rng(seed)
    size = math.exp(rng.uniform(*np.log(lengths)))
    robot = _robot(rng, size, drive)
    route = _route(rng, robot, size)
    # Between two samples the body is within half a sample of one of them.
    room = robot.margin + (rng.uniform(*spare) + _SAMPLE / 2) * size
    swept = shapely.union_all([shapely.Polygon(pose.transform(robot.footprint.vertices)) for pose in route])
    return Case(robot, _clutter(rng, swept, room, size), route[0], (Goal(*route[-1]),))


def random_crowd(seed: int, people: int, drive: str = DIFFERENTIAL) -> tuple[Case, tuple[ScriptedMover, ...]]:
    """An indoor robot's trip along an empty hall, and people who walk rounds in it."""
    rng = np.random.default_rng(seed)
    robot, (start, goal) = _robot(rng, rng.uniform(0.35, 0.8), drive), _CROSSING
    return Case(robot, World(_HALL), Pose(*start), (Goal(*goal),)), tuple(_person(rng) for _ in range(people))


def _person(rng: np.random.Generator) -> ScriptedMover:
    """Goes round three places at one pace, and pauses at each."""
    low, high = np.reshape(_HALL, (2, 2)) + np.array([[0.4], [-0.4]])
    while True:
        corners = rng.uniform(low, high, (3, 2))[[0, 1, 2, 0]]
        if not shapely.dwithin(shapely.LineString(corners), shapely.MultiPoint(_CROSSING), _KEPT_FREE):
            break
    walks = np.hypot(*np.diff(corners, axis=0).T) / rng.uniform(*_PACES)
    times = np.cumsum([0.0, *np.column_stack([rng.uniform(0.1, 2.0, 3), walks]).ravel()])
    path = np.column_stack([times - rng.uniform(0, times[-1]), corners.repeat(2, axis=0)[:-1]])
    return ScriptedMover(Footprint.disc(0.25), path, legs=True, repeat=True)


def _robot(rng: np.random.Generator, size: float, drive: str) -> Robot:
    corners = random_outline(rng, 1.0)
    corners *= size / np.ptp(corners, axis=0) * (1.0, rng.uniform(0.45, 1.1))
    corners[:, 0] += size * rng.uniform(-0.25, 0.25)
    speed = min(0.15 + 1.2 * size, 1.5)
    reverse_speed = 0.0 if rng.random() < 0.15 else speed / 2
    ranges = {
        "max_side_speed": (0.4 * speed, speed),
        "min_turning_radius": (0.7 * size, 1.6 * size),
        "steering_time": (0.2, 1),
    }
    facts: dict[str, Any] = {name: rng.uniform(*ranges[name]) for name in ranges if name in DRIVES[drive].facts}
    return Robot(Footprint(corners), speed, reverse_speed, 1.5, speed, 3.0, margin=0.02 * size, drive=drive, **facts)


def _route(rng: np.random.Generator, robot: Robot, size: float) -> list[Pose]:
    """Arcs that wander along the x axis, and such turns on the spot, reversing and sliding as the robot can do."""
    poses = [Pose(0.0, 0.0, rng.uniform(-math.pi, math.pi))]
    for leg in range(_LEGS):
        kind, turn = rng.random(), rng.uniform(-1.3, 1.3) - poses[-1].yaw
        if (not leg or kind < 0.15) and not steers(robot.limits):
            forward = 0.0
        elif kind < 0.25 and robot.max_reverse_speed:
            forward, turn = -size * rng.uniform(0.3, 1.0), turn / 2
        else:
            forward = size * rng.uniform(0.8, 2.5)
        side = size * rng.uniform(-1.2, 1.2) if slides(robot.limits) else 0.0
        arc = OmniTwist(*drivable(with_lock(robot.limits, _LOCK), (forward, turn, side)))
        steps = math.ceil(point_travel(robot.footprint.packed, (*arc,)) / (_SAMPLE * size))
        poses += [poses[-1].advance(arc, (step + 1) / steps) for step in range(steps)]
    return poses


def _clutter(rng: np.random.Generator, swept: shapely.Geometry, room: float, size: float) -> World:
    """Blocks and discs wherever they keep `room` from the swept area, and thin poles that just keep it."""
    low, high = np.array(swept.bounds[:2]) - size, np.array(swept.bounds[2:]) + size
    blocks = [random_outline(rng, size * rng.uniform(0.15, 0.6)) + rng.uniform(low, high) for _ in range(_BLOCKS)]
    discs = np.column_stack([rng.uniform(low, high, (_POLES, 2)), size * rng.uniform(0.05, 0.35, _POLES)])
    radius = 0.03 * size
    rim = swept.buffer(1.02 * (room + radius)).boundary
    poles = shapely.get_coordinates(shapely.line_interpolate_point(rim, rng.random(_POLES), normalized=True))
    circles = np.vstack([discs, np.column_stack([poles, np.full(_POLES, radius)])])
    shapely.prepare(swept)
    circles = circles[~shapely.dwithin(swept, shapely.points(circles[:, :2]), room + circles[:, 2])]
    blocks = [corners for corners in blocks if not shapely.dwithin(swept, shapely.Polygon(corners), room)]
    return World((*low, *high), blocks, circles)
