"""Planar poses, unicycle twists, and the exact motion that joins them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Pair = tuple[float, float]
Triple = tuple[float, float, float]
"""Plain tuples are how twists and poses are given to kernels."""

X, Y, YAW = range(3)
V, OMEGA = range(2)
"""The columns of a pose, and of a twist."""
XY, XY_YAW = slice(2), slice(3)

TICK = 0.05
"""Seconds between two commands."""


def wrap(angle: float) -> float:
    """The same angle in [-pi, pi]."""
    return math.remainder(angle, math.tau)


def arc_end(pose: Triple, forward: float, turn: float) -> Triple:
    """The end of the arc that goes `forward` metres while it turns by `turn` radians. The yaw is not wrapped.

    It is plain Python, so that poses need no compiler. Kernels call it as `robot.arcs.advance`.
    """
    x, y, yaw = pose
    half = turn / 2
    chord = forward * (math.sin(half) / half if abs(half) > 1e-9 else 1.0)
    return x + chord * math.cos(yaw + half), y + chord * math.sin(yaw + half), yaw + turn


class Twist(NamedTuple):
    """A unicycle's velocity: `v` in m/s along its x axis, `omega` in rad/s anticlockwise."""

    v: float = 0.0
    omega: float = 0.0


REST = Twist()


class Pose(NamedTuple):
    """A position in metres and a heading in radians."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    @property
    def xy(self) -> Pair:
        """The position."""
        return self.x, self.y

    def compose(self, local: Pose) -> Pose:
        """`local`, which is given in this pose's frame, in the frame that this pose is given in."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(
            self.x + cos * local.x - sin * local.y, self.y + sin * local.x + cos * local.y, wrap(self.yaw + local.yaw)
        )

    def inverse(self) -> Pose:
        """The pose that composes with this one to the identity."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(-cos * self.x - sin * self.y, sin * self.x - cos * self.y, -self.yaw)

    def to(self, other: Pose) -> Pose:
        """`other`, seen from this pose."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        dx, dy = other.x - self.x, other.y - self.y
        return Pose(cos * dx + sin * dy, cos * dy - sin * dx, wrap(other.yaw - self.yaw))

    def advance(self, twist: Twist, seconds: float) -> Pose:
        """Where holding `twist` leads: an exact arc."""
        return self.compose(Pose(*arc_end((0.0, 0.0, 0.0), twist.v * seconds, twist.omega * seconds)))

    def transform(self, points: Array) -> Array:
        """Points (n, 2) of this pose's frame, in the frame that this pose is given in."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return np.asarray(points @ np.array([[cos, sin], [-sin, cos]]) + (self.x, self.y))


class Goal(NamedTuple):
    """A place to reach. Without a `yaw`, any heading will do."""

    x: float
    y: float
    yaw: float | None = None

    @property
    def xy(self) -> Pair:
        """The position."""
        return self.x, self.y


class Tolerance(NamedTuple):
    """How near the last goal counts as reached."""

    metres: float = 0.05
    radians: float = 0.1
