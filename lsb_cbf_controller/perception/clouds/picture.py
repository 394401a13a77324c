"""Kernels that thin a cloud to a picture: the nearest surface in each square degree around the sensor.

Its size does not depend on the sensor's, and a thing of one point's width stays in it.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.pose import Array, Triple, X, Y
from lsb_cbf_controller.jit import kernel

Z, OUT, SORT, RETURN_COLUMNS = range(2, 6)
"""A return's columns after x and y. Its place is from the sensor, and `OUT` is its distance seen from above."""
UNUSED, FLOOR, BEYOND, SOLID_HIT, MAPPED_HIT, MOVING_HIT = 0.0, 1.0, 2.0, 3.0, 4.0, 5.0
"""A return only hides what is behind it; or is the floor; or is too far to place; or is in the robot's way, where the
map may have it, or it may move."""

BEARINGS, ELEVATIONS = 360, 180
STEP = math.tau / BEARINGS
EMPTY = -1
_NEAREST, _FARTHEST = 0.02, 1000.0
"""Metres. Drivers put a failed point at the sensor itself."""
_DOUBT, _DOUBT_A_SQUARE_METRE, _MOST_DOUBT = 0.01, 0.006, 0.25

Pixels = NDArray[np.int32]
"""(BEARINGS, ELEVATIONS): each direction's row in a table of returns, or `EMPTY`."""


@kernel
def doubt_at(distance: float) -> float:
    """Metres by which a depth may be wrong. A stereo camera's error grows with the square of it."""
    return min(_DOUBT + _DOUBT_A_SQUARE_METRE * distance * distance, _MOST_DOUBT)


@kernel
def _angle(y: float, x: float) -> float:
    """atan2 to within 0.04°, in a fraction of the time."""
    ratio = min(abs(x), abs(y)) / max(abs(x), abs(y), 1e-12)
    angle = ratio * (0.995354 + ratio * ratio * (0.079331 * ratio * ratio - 0.288679))
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)


@kernel
def bearing_of(x: float, y: float) -> int:
    """The column of the picture that has a direction. The first begins straight behind."""
    return min(int(_angle(y, x) * (1 / STEP) + BEARINGS / 2), BEARINGS - 1)


@kernel
def elevation_of(out: float, z: float) -> int:
    """Its row, from straight down."""
    return min(int(_angle(z, out) * (1 / STEP) + ELEVATIONS / 2), ELEVATIONS - 1)


@kernel
def _sort_into_pixels(points: Array, sensor: Triple) -> tuple[Pixels, NDArray[np.float32], NDArray[np.float32]]:
    """Each point's pixel, counted through all columns, and its distance; and each pixel's least distance."""
    homes, distances = np.empty(len(points), np.int32), np.empty(len(points), np.float32)
    nearest = np.full(BEARINGS * ELEVATIONS, np.inf, np.float32)
    for k in range(len(points)):
        x, y, z = points[k, X] - sensor[X], points[k, Y] - sensor[Y], points[k, Z] - sensor[Z]
        homes[k], distances[k] = EMPTY, math.sqrt(x * x + y * y + z * z)
        if _NEAREST < distances[k] < _FARTHEST:
            homes[k] = home = bearing_of(x, y) * ELEVATIONS + elevation_of(math.sqrt(x * x + y * y), z)
            nearest[home] = min(nearest[home], distances[k])
    return homes, distances, nearest


@kernel
def take_picture(points: Array, sensor: Triple) -> tuple[Pixels, Array]:
    """The pixels and their returns. A return is the mean of the nearest surface, as the nearest point is mere noise."""
    homes, distances, nearest = _sort_into_pixels(points, sensor)
    pixels, count = np.full((BEARINGS, ELEVATIONS), EMPTY, np.int32), 0
    for home in range(len(nearest)):
        if nearest[home] < np.inf:
            pixels[divmod(home, ELEVATIONS)], count = count, count + 1
            nearest[home] += 2 * doubt_at(float(nearest[home]))
    returns, shares = np.zeros((count, RETURN_COLUMNS)), np.zeros(count)
    for k in range(len(points)):
        if homes[k] != EMPTY and distances[k] <= nearest[homes[k]]:
            row = pixels[homes[k] // ELEVATIONS, homes[k] % ELEVATIONS]
            shares[row] += 1
            for axis in range(3):
                returns[row, axis] += points[k, axis]
    for row in range(count):
        for axis in range(3):
            returns[row, axis] = returns[row, axis] / shares[row] - sensor[axis]
        returns[row, OUT] = math.sqrt(returns[row, X] ** 2 + returns[row, Y] ** 2)
    return pixels, returns
