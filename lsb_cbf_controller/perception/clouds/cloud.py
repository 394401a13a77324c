"""One picture from a depth camera or a 3D lidar."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.pose import Array, Pose, Triple

MAX_CLOUD_POINTS = 2**21
"""A picture of 1920 by 1080 fits."""


@dataclass(frozen=True)
class Cloud:
    """Points in the base's frame, with z up from the floor. Leave the floor in: it shows what is free."""

    points: Array
    """Metres (n, 3), in any order. Rows that are not finite say nothing."""
    sensor: Triple
    """Where the sensor sits, in the same frame."""
    taken_at: Pose = Pose()
    """Where the base was at the time, in the frame of the pose that is passed along with the cloud."""
    age: float = 0.0
    """Seconds from then to the step."""

    def __post_init__(self) -> None:
        points = self.points
        if not (isinstance(points, np.ndarray) and points.shape[1:] == (3,) and points.dtype.kind in "fiu"):
            raise InputError("points: give a NumPy array of numbers with the shape (n, 3)")
        if len(points) > MAX_CLOUD_POINTS:
            raise InputError(f"points: the cloud has {len(points):,}; give at most {MAX_CLOUD_POINTS:,}")
        if np.shape(self.sensor) != (3,):
            raise InputError("sensor: give its place on the base as (x, y, z), in metres")


def can_be_placed(cloud: Cloud) -> bool:
    """Whether it is known where and when a cloud was taken."""
    return math.isfinite(sum(cloud.sensor) + sum(cloud.taken_at) + cloud.age)
