"""A tree of frames, from the latest transform of each. tf2_ros is not available wherever rclpy is."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.geometry.pose import Array, Goal, Pair, Pose
from lsb_cbf_controller.nodes.plumbing.fault import Fault

MAX_TILT = math.radians(20)
"""Beyond this, a frame's xy plane no longer stands in for the floor."""


class FramedGoal(NamedTuple):
    goal: Goal
    frame: str
    """Empty for the frame that the controller works in."""


class Link(NamedTuple):
    """Where a frame is in its parent."""

    parent: str
    translation: tuple[float, float, float]
    quaternion: tuple[float, float, float, float]
    """x, y, z, w."""
    expires: float = math.inf

    def matrix(self) -> Array:
        norm = math.hypot(*self.quaternion)
        x, y, z, w = (part / norm for part in self.quaternion)
        return np.array(
            [
                [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w), self.translation[0]],
                [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w), self.translation[1]],
                [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y), self.translation[2]],
                [0.0, 0.0, 0.0, 1.0],
            ]
        )


_Chain = tuple[Link, ...]


class Placement(NamedTuple):
    """A frame seen from above."""

    pose: Pose
    mirrored: bool = False
    """Whether it hangs upside down, so that its y axis and its angles run the other way."""
    rises: Pair = (0.0, 0.0)
    """Metres that its x and its y axis go up in a metre."""
    height: float = 0.0

    @property
    def tilt(self) -> float:
        """Radians between its xy plane and the floor."""
        return math.asin(math.hypot(*self.rises))

    def compose(self, local: Placement) -> Placement:
        """A frame that is placed in this one, in the frame that this one is placed in. Both count as level."""
        x, y, yaw = local.pose
        sign = -1.0 if self.mirrored else 1.0
        return Placement(self.pose.compose(Pose(x, sign * y, sign * yaw)), self.mirrored != local.mirrored)

    def place(self, goal: Goal) -> Goal:
        """A goal that is given in this frame, in the frame that this one is placed in."""
        x, y, yaw = self.compose(Placement(Pose(goal.x, goal.y, goal.yaw or 0.0))).pose
        return Goal(x, y, None if goal.yaw is None else yaw)


def matrix_of(pose: Pose) -> Array:
    """A pose on the floor as a matrix (4, 4)."""
    return Link("", (pose.x, pose.y, 0.0), (0.0, 0.0, math.sin(pose.yaw / 2), math.cos(pose.yaw / 2))).matrix()


def lookup(links: Mapping[str, Link], target: str, source: str, now: float) -> Placement:
    """Where `source` is in `target`, given each frame's link by its name. A missing link is never an identity."""
    placement = _placed(*_chains(links, target, source, now))
    if placement is None:
        raise Fault(f"the frame '{source}' is tilted by over {math.degrees(MAX_TILT):g}° against '{target}'")
    return placement


def lookup_matrix(links: Mapping[str, Link], target: str, source: str, now: float) -> Array:
    """The same in space, as a matrix (4, 4), for a frame that may face any way, as a camera's does."""
    return _between(*_chains(links, target, source, now))


def rides_on(links: Mapping[str, Link], base: str, frame: str) -> bool:
    """Whether a frame is carried by the base: it hangs from it, or from a frame that the base is fixed to."""
    common = _common_ancestor(links, base, frame)
    return common is not None and moving_link(links, common, base) is None


def moving_link(links: Mapping[str, Link], ancestor: str, frame: str) -> Link | None:
    """Of the links from a frame up to an ancestor, the first that is not static. None if it has no such ancestor."""
    frames = _ancestry(links, frame)
    between = frames[: frames.index(ancestor)] if ancestor in frames else []
    return next((links[child] for child in between if links[child].expires < math.inf), None)


@lru_cache(maxsize=16)
def _placed(target: _Chain, source: _Chain) -> Placement | None:
    """None if it is tilted. Most ticks ask about the same transforms as the one before."""
    matrix = _between(target, source)
    if abs(matrix[2, 2]) < math.cos(MAX_TILT):
        return None
    (xx, _, _, x), (yx, _, _, y), (zx, zy, zz, z) = matrix[:3].tolist()
    return Placement(Pose(x, y, math.atan2(yx, xx)), zz < 0, (zx, zy), z)


def _between(target: _Chain, source: _Chain) -> Array:
    return np.asarray(np.linalg.solve(_matrix(target), _matrix(source)), dtype=np.float64)


def _chains(links: Mapping[str, Link], target: str, source: str, now: float) -> tuple[_Chain, _Chain]:
    """The links from each frame up to where the two meet."""
    common = _common_ancestor(links, target, source)
    if common is None:
        raise Fault(f"there is no transform from '{target}' to '{source}' on tf or tf_static")
    down, up = _ancestry(links, target), _ancestry(links, source)
    return _chain(links, down[: down.index(common)], now), _chain(links, up[: up.index(common)], now)


def _common_ancestor(links: Mapping[str, Link], one: str, other: str) -> str | None:
    above = _ancestry(links, one)
    return next((frame for frame in _ancestry(links, other) if frame in above), None)


def _ancestry(links: Mapping[str, Link], frame: str) -> list[str]:
    frames = [frame]
    while frames[-1] in links and links[frames[-1]].parent not in frames:
        frames.append(links[frames[-1]].parent)
    return frames


def _chain(links: Mapping[str, Link], frames: list[str], now: float) -> _Chain:
    for frame in frames:
        link = links[frame]
        if now > link.expires:
            raise Fault(f"the transform from '{link.parent}' to '{frame}' is stale: older than transform_timeout")
        if not (math.isfinite(sum(link.translation)) and 0 < math.hypot(*link.quaternion) < math.inf):
            raise Fault(f"the transform from '{link.parent}' to '{frame}' is not finite, or has a zero quaternion")
    return tuple(links[frame]._replace(expires=math.inf) for frame in frames)


def _matrix(chain: _Chain) -> Array:
    matrix = np.eye(4)
    for link in chain:
        matrix = link.matrix() @ matrix
    return matrix
