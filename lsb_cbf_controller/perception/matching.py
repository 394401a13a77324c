"""Lays a scan on the map's walls, by a few Gauss-Newton steps.

    minimise   Σ robust(distance from a hit to the nearest wall that faces the lidar)
               + a pull toward where odometry puts the robot + a weaker one toward where the localiser does

The pulls decide what the scan does not, such as the place along a corridor.
"""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.banded import BAND, add_residual, damped_step
from lsb_cbf_controller.geometry.planar import box_gap_squared, foot, into, length, put, wrapped
from lsb_cbf_controller.geometry.pose import YAW, Array, Triple, X, Y
from lsb_cbf_controller.geometry.tree import HALF_X, HALF_Y, JUMP, MID_X, MID_Y, RADIUS, X0, X1, Y0, Y1
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import FROM_X, FROM_Y, HIT, KIND, NOISE, end_of

_MOST_HITS = 100
_FEWEST_HITS = 8
_GATE = 0.25
"""Metres from a wall beyond which a hit is taken for something else."""
_SCALES = (0.12, 0.06, 0.03, 0.02)
"""Metres of error at which a hit's weight is down to a quarter, step by step. Walls are looked up at every other."""
_ODOMETRY_PULL, _LOCALISER_PULL = 1.0, 0.1
"""In hits. For the heading, hits at 1 m."""
_WALL_X, _WALL_Y, _NORMAL_X, _NORMAL_Y, _ROW = range(5)
_NO_WALL = (0.0, 0.0, 0.0, 0.0, 0.0)
_HIT_NOISE = 2

Wall = tuple[float, float, float, float, float]


@kernel
def _wall_of(
    tree: Array, row: int, x: float, y: float, from_x: float, from_y: float, best: float
) -> tuple[float, Wall]:
    """The distance to one shape, and its wall, if it faces a viewpoint and is nearer than `best`; or else infinity."""
    ax, ay, radius = tree[row, X0], tree[row, Y0], tree[row, RADIUS]
    u, v, _ = foot(x, y, ax, ay, tree[row, X1], tree[row, Y1])
    normal_x, normal_y = (u, v) if radius else (ay - tree[row, Y1], tree[row, X1] - ax)
    distance = abs(length(u, v) - radius)
    if not (distance < best and normal_x * (from_x - ax) + normal_y * (from_y - ay) > 0):
        return math.inf, _NO_WALL
    size = length(normal_x, normal_y)
    normal_x, normal_y = normal_x / size, normal_y / size
    return distance, (x - u + radius * normal_x, y - v + radius * normal_y, normal_x, normal_y, float(row))


@kernel
def _nearest_wall(tree: Array, x: float, y: float, from_x: float, from_y: float, likely: int) -> Wall:
    """The nearest point within the gate on a surface that faces a viewpoint, its normal and its row. All 0 if none.

    Trying a `likely` row first narrows the search.
    """
    best, wall = _wall_of(tree, likely, x, y, from_x, from_y, _GATE) if likely else (_GATE, _NO_WALL)
    best, row = min(best, _GATE), 0
    while row < len(tree):
        if tree[row, JUMP]:
            gap = box_gap_squared(x - tree[row, MID_X], y - tree[row, MID_Y], tree[row, HALF_X], tree[row, HALF_Y])
            row += int(tree[row, JUMP]) if gap > best * best else 1
            continue
        distance, other = _wall_of(tree, row, x, y, from_x, from_y, best)
        if distance < best:
            best, wall = distance, other
        row += 1
    return wall


@kernel
def _sample(beams: Array) -> Array:
    """Hits that are spread over the sweep, as rows of x, y and noise."""
    count = 0
    for k in range(len(beams)):
        count += beams[k, KIND] == HIT
    hits, stride = np.empty((_MOST_HITS, 3)), count // _MOST_HITS + 1
    count = 0
    for k in range(len(beams)):
        if beams[k, KIND] == HIT:
            if count % stride == 0:
                put(hits, count // stride, (*end_of(beams, k), beams[k, NOISE]))
            count += 1
    return hits[: (count + stride - 1) // stride]


@kernel
def _pull(normal: Array, pose: Triple, toward: Triple, weight: float) -> None:
    add_residual(normal, X, (1.0,), pose[X] - toward[X], weight)
    add_residual(normal, Y, (1.0,), pose[Y] - toward[Y], weight)
    add_residual(normal, YAW, (1.0,), wrapped(pose[YAW] - toward[YAW]), weight)


@kernel
def match(beams: Array, tree: Array, start: Triple, told: Triple) -> tuple[Triple, float]:
    """The pose near `start` at which beams in the base's frame lie on the map, and the share of their hits that do."""
    hits, pose, agreed = _sample(beams), start, 0.0
    walls = np.zeros((len(hits), _ROW + 1))
    for number, scale in enumerate(_SCALES):
        normal, agreed = np.zeros((3, BAND + 1)), 0.0
        _pull(normal, pose, start, _ODOMETRY_PULL)
        _pull(normal, pose, told, _LOCALISER_PULL)
        cos, sin = math.cos(pose[YAW]), math.sin(pose[YAW])
        lidar_x, lidar_y = into(beams[0, FROM_X], beams[0, FROM_Y], cos, -sin)
        for k in range(len(hits)):
            u, v = into(hits[k, X], hits[k, Y], cos, -sin)
            x, y = pose[X] + u, pose[Y] + v
            if number % 2 == 0:
                likely = int(walls[k if number else k - 1, _ROW])
                put(walls, k, _nearest_wall(tree, x, y, pose[X] + lidar_x, pose[Y] + lidar_y, likely))
            normal_x, normal_y = walls[k, _NORMAL_X], walls[k, _NORMAL_Y]
            if normal_x or normal_y:
                dx, dy = x - walls[k, _WALL_X], y - walls[k, _WALL_Y]
                error = normal_x * dx + normal_y * dy
                weight = 1 / (1 + (error / (scale + hits[k, _HIT_NOISE])) ** 2) ** 2
                add_residual(normal, 0, (normal_x, normal_y, u * normal_y - v * normal_x), error, weight)
                agreed += weight
        dx, dy, dyaw = damped_step(normal, np.zeros(3))
        pose = (pose[X] + dx, pose[Y] + dy, pose[YAW] + dyaw)
    return pose, agreed / len(hits) if agreed >= _FEWEST_HITS else 0.0
