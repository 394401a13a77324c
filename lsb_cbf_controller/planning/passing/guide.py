"""The route as a line to steer by: points an equal way apart, each with the direction onward."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.geometry.planar import length
from lsb_cbf_controller.geometry.pose import XY, YAW, Array, Pair, X, Y
from lsb_cbf_controller.jit import kernel

ONWARD_X, ONWARD_Y, ALONG = range(2, 5)
"""A guide's columns after x and y: a unit vector, and the metres from its start."""
_SPACING = 0.1
_MOST_POINTS = 20_000


def metres_along(poses: Array) -> Array:
    """The way (n,) to each of the poses (n, 3)."""
    return np.append(0.0, np.cumsum(np.hypot(*np.diff(poses[:, XY], axis=0).T)))


def guide_along(poses: Array) -> Array:
    """The guide (m, 5), m ≥ 2, through poses (n, 3). Where they go nowhere, their heading is the way onward."""
    metres = metres_along(poses)
    along = np.linspace(0, max(metres[-1], 1e-9), min(2 + int(metres[-1] / _SPACING), _MOST_POINTS))
    points = np.column_stack([np.interp(along, metres, poses[:, axis]) for axis in (X, Y)])
    steps = np.gradient(points, axis=0)
    steps[np.hypot(*steps.T) < 1e-6] = math.cos(poses[-1, YAW]), math.sin(poses[-1, YAW])
    return np.column_stack([points, steps / np.hypot(*steps.T)[:, None], along])


@kernel
def point_at(guide: Array, along: float, offset: float) -> Pair:
    """The point so far to the left of the guide's, or of its nearer end."""
    along = min(max(along, 0.0), guide[-1, ALONG])
    row = int(along / guide[1, ALONG] + 0.5)
    past, cos, sin = along - guide[row, ALONG], guide[row, ONWARD_X], guide[row, ONWARD_Y]
    return guide[row, X] + past * cos - offset * sin, guide[row, Y] + past * sin + offset * cos


@kernel
def abreast(guide: Array, along: float, x: float, y: float) -> float:
    """How far along the guide a point is, which was near `along` a moment ago."""
    row = int(min(max(along, 0.0), guide[-1, ALONG]) / guide[1, ALONG] + 0.5)
    for sense in (1, -1):
        while 0 <= row + sense < len(guide):
            here = (x - guide[row, X]) ** 2 + (y - guide[row, Y]) ** 2
            if (x - guide[row + sense, X]) ** 2 + (y - guide[row + sense, Y]) ** 2 >= here:
                break
            row += sense
    past = (x - guide[row, X]) * guide[row, ONWARD_X] + (y - guide[row, Y]) * guide[row, ONWARD_Y]
    return float(min(max(guide[row, ALONG] + min(max(past, -_SPACING), _SPACING), 0.0), guide[-1, ALONG]))


@kernel
def way_left(guide: Array, along: float, x: float, y: float, ahead: float) -> float:
    """Metres to the guide's end, for a robot that rejoins it `ahead` metres on."""
    u, v = point_at(guide, along + ahead, 0.0)
    return length(u - x, v - y) + max(guide[-1, ALONG] - along - ahead, 0.0)
