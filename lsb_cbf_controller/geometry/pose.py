"""Planar poses, twists, and the exact motion that joins them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Pair = tuple[float, float]
Triple = tuple[float, float, float]
"""Plain tuples are how poses, twists and arcs are given to kernels."""

X, Y, YAW = range(3)
V, OMEGA, SIDE = range(3)
FORWARD, TURN = V, OMEGA
"""The columns of a pose, of a twist, and of an *arc*, which is a twist times the seconds for which it is held."""
XY, XY_YAW = slice(2), slice(3)

TICK = 0.05
"""Seconds between two commands."""


def wrap(angle: float) -> float:
    """The same angle in [-pi, pi]."""
    return math.remainder(angle, math.tau)


def arc_end(pose: Triple, arc: Triple) -> Triple:
    """Where an arc leads from a pose. The yaw is not wrapped.

    It is plain Python, so that poses need no compiler. Kernels call it as `robot.arcs.advance`.
    """
    (x, y, yaw), (forward, turn, side) = pose, arc
    half = turn / 2
    shortening = math.sin(half) / half if abs(half) > 1e-9 else 1.0
    ahead, aside, cos, sin = forward * shortening, side * shortening, math.cos(yaw + half), math.sin(yaw + half)
    return x + ahead * cos - aside * sin, y + ahead * sin + aside * cos, yaw + turn


class Twist(NamedTuple):
    """The velocity of a base that cannot slide: `v` in m/s along its x axis, `omega` in rad/s anticlockwise."""

    v: float = 0.0
    omega: float = 0.0

    @property
    def vy(self) -> float:
        """0, as it never moves sideways."""
        return 0.0


class OmniTwist(NamedTuple):
    """A `Twist` with `vy`, in m/s to the left. Behind the navigator, every drive's twists have this form."""

    v: float = 0.0
    omega: float = 0.0
    vy: float = 0.0


AnyTwist = Twist | OmniTwist
REST = OmniTwist()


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

    def advance(self, twist: AnyTwist, seconds: float) -> Pose:
        """Where holding `twist` leads: an exact arc."""
        x, y, yaw = arc_end(self, (twist.v * seconds, twist.omega * seconds, twist.vy * seconds))
        return Pose(x, y, wrap(yaw))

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
