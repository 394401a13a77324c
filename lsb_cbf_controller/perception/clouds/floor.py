"""Kernels that find the floor in a picture. A camera that is pitched by 2° lifts it by 14 cm at 4 m.

A floor is (rise along x, rise along y, depth below the sensor).
"""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.geometry.banded import BAND, add_residual, damped_step
from lsb_cbf_controller.geometry.planar import length, put
from lsb_cbf_controller.geometry.pose import Array, Triple, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.clouds.picture import BEARINGS, ELEVATIONS, EMPTY, OUT, Pixels, Z, doubt_at

DEPTH = 2
_STEEPEST = 0.07
"""4°. What slopes more against the base is in the way."""
_HIGHEST, _LOWEST = 0.03, 0.15
"""Metres above and below the base's frame, which some robots have at their axle."""
_FLAT = 0.3
"""The slope from one return to the next, up to which they may both be floor."""
_FARTHEST = 8.0
_FEWEST, _MOST = 20, 400
_SCALES = (0.04, 0.02, 0.01, 0.005, 0.003)
"""Metres of error a metre of range at which a return's weight is down to a quarter, step by step."""
_BELOW = 3.0
"""That many times more for a return below the plane: of two flat things, the floor is the lower."""
_PULL = 0.3
"""Toward the last floor, in returns."""
_BUMP, _BUMP_A_METRE = 0.02, 0.01


def lowest_floor(out: Array) -> Array:
    """The heights in the base's frame below which no floor is looked for, at these distances from the sensor."""
    return -_LOWEST - _STEEPEST * out


@kernel
def highest_floor(floor: Triple, out: float) -> float:
    """Metres above the plane up to which a return at this distance is floor. A steep ray's error is mostly height."""
    depth = length(out, floor[DEPTH])
    return _BUMP + _BUMP_A_METRE * out + doubt_at(depth) * abs(floor[DEPTH]) / depth


@kernel
def levelled(floor: Triple, x: float, y: float, z: float) -> Triple:
    """A place from the sensor, turned so that the floor is level, with z up from the floor."""
    return x + floor[X] * z, y + floor[Y] * z, z - floor[X] * x - floor[Y] * y + floor[DEPTH]


@kernel
def as_sensed(floor: Triple, x: float, y: float, height: float) -> Triple:
    """The inverse."""
    z = height - floor[DEPTH]
    return x - floor[X] * z, y - floor[Y] * z, z + floor[X] * x + floor[Y] * y


@kernel
def _flat_and_low(pixels: Pixels, returns: Array, sensor_height: float) -> Array:
    """The returns (n, 4) that may be floor. The foot of a wall is not among them."""
    found, count = np.empty((len(returns), 4)), 0
    for column in range(BEARINGS):
        last_out, last_z = np.inf, 0.0
        for row in range(ELEVATIONS):
            k = pixels[column, row]
            if k == EMPTY:
                continue
            out, z = returns[k, OUT], returns[k, Z]
            is_low = -_LOWEST - _STEEPEST * out < z + sensor_height < _HIGHEST + _STEEPEST * out and out < _FARTHEST
            if is_low and abs(z - last_z) < _FLAT * (out - last_out):
                put(found, count, (returns[k, X], returns[k, Y], z, out))
                count += 1
            last_out, last_z = out, z
    return found[:count]


@kernel
def find_floor(pixels: Pixels, returns: Array, sensor_height: float, last: Triple) -> Triple:
    """The plane that most flat, low returns lie on; or the `last` one, if they are few or it cannot be the floor."""
    flat, floor = _flat_and_low(pixels, returns, sensor_height), last
    if len(flat) < _FEWEST:
        return last
    for scale in _SCALES:
        normal = np.zeros((3, BAND + 1))
        for part in range(3):
            add_residual(normal, part, (1.0,), floor[part] - last[part], _PULL)
        for k in range(0, len(flat), len(flat) // _MOST + 1):
            error = levelled(floor, flat[k, X], flat[k, Y], flat[k, Z])[Z]
            width = scale * (1 + flat[k, OUT]) * (_BELOW if error < 0 else 1.0)
            add_residual(normal, 0, (-flat[k, X], -flat[k, Y], 1.0), error, 1 / (1 + (error / width) ** 2) ** 2)
        along_x, along_y, down = damped_step(normal, np.zeros(3))
        floor = (floor[X] + along_x, floor[Y] + along_y, floor[DEPTH] + down)
    is_floor = length(floor[X], floor[Y]) <= _STEEPEST and -_HIGHEST <= floor[DEPTH] - sensor_height <= _LOWEST
    return floor if is_floor else last
