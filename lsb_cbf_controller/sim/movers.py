"""People and vehicles that follow a script, and what a lidar sees of them. They take no notice of the robot."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import XY, YAW, Array, Pose, X, Y, wrap

_TURNING = 0.5
"""Seconds before and after a corner of its path in which a mover turns."""
_REVERSAL = 0.75 * math.pi
"""At a sharper corner it backs away, as a shuttle does, and does not swing round."""
_SHIN, _HIP, _SWING = 0.22, 0.36, 0.65
"""In radii of the body: a shin's radius, its offset to the side, and its farthest ahead. It stays inside the body."""


class ScriptedMover:
    """A shape that goes straight from each row of its path to the next, and stands before the first and after the last.

    All of the shape is solid. With `legs` the lidar sees only two shins of it.
    """

    top_speed: float
    """m/s that no point of it exceeds."""

    def __init__(self, shape: Footprint, path: ArrayLike, *, legs: bool = False, repeat: bool = False) -> None:
        """`path` has rows (n, 3) of t, x, y, with t rising. One to `repeat` ends where it begins."""
        self.shape, self.path, self.legs, self.repeat = shape, np.array(path, float), legs, repeat
        self._times, self._x, self._y = np.ascontiguousarray(self.path.T)
        lengths = np.hypot(np.diff(self._x), np.diff(self._y))
        self._walked = np.concatenate([[0.0], np.cumsum(lengths)])
        self._turn_times, self._headings = _headings(self.path, repeat)
        turn_rates = np.abs(np.diff(self._headings)) / np.diff(self._turn_times)
        self.top_speed = (lengths / np.diff(self._times)).max(initial=0) + shape.lever * turn_rates.max(initial=0)

    def pose(self, time: float) -> Pose:
        x, y, yaw = self.poses(np.array([time]))[0].tolist()
        return Pose(x, y, wrap(yaw))

    def poses(self, times: Array) -> Array:
        """Its poses (n, 3) at times (n,)."""
        _, times = self._laps(times)
        x, y = np.interp(times, self._times, self._x), np.interp(times, self._times, self._y)
        return np.column_stack([x, y, np.interp(times, self._turn_times, self._headings)])

    def ranges(self, rays: Array, times: Array) -> Array:
        """The range (n,) to it straight ahead of each pose (n, 3), each at its own time; infinite for a miss."""
        poses, ranges = self.poses(times), np.full(len(rays), np.inf)
        offsets, bearings = rays[:, XY] - poses[:, XY], rays[:, YAW]
        near = np.flatnonzero(np.abs(_cross(offsets, _unit(bearings))) <= self.shape.reach)
        if len(near):
            # From here on, in the mover's own frame.
            ahead = _unit(poses[near, YAW])
            starts = np.column_stack([(ahead * offsets[near]).sum(axis=1), _cross(ahead, offsets[near])])
            ranges[near] = self._own_ranges(starts, _unit(bearings[near] - poses[near, YAW]), times[near])
        return ranges

    def _own_ranges(self, starts: Array, directions: Array, times: Array) -> Array:
        radius = self.shape.radius
        if not radius:
            return _to_polygon(starts, directions, self.shape.vertices)
        if not self.legs:
            return _to_disc(starts, directions, radius)
        laps, times = self._laps(times)
        walked = laps * self._walked[-1] + np.interp(times, self._times, self._walked)
        # At this cadence each shin in turn stands still on the floor, while the other has twice the body's speed.
        swing = _SWING * radius * np.sin(walked / (_SWING * radius))
        left = np.column_stack([swing, np.full(len(swing), _HIP * radius)])
        return np.asarray(np.minimum(*(_to_disc(starts - shin, directions, _SHIN * radius) for shin in (left, -left))))

    def _laps(self, times: Array) -> tuple[Array | float, Array]:
        """The whole laps done by these times, and the same times within the path."""
        if not self.repeat:
            return 0.0, times
        laps, rest = np.divmod(times - self._times[0], self._times[-1] - self._times[0])
        return laps, self._times[0] + rest


def nearest_ranges(movers: Sequence[ScriptedMover], rays: Array, times: Array, range_max: float) -> Array:
    """The range (n,) to the nearest mover along each ray; infinite where none is in reach."""
    ranges = np.full(len(rays), np.inf)
    for mover in movers:
        np.minimum(ranges, mover.ranges(rays, times), out=ranges)
    return np.where(ranges < range_max, ranges, np.inf)


def _headings(path: Array, repeat: bool) -> tuple[Array, Array]:
    """Times, and the headings to interpolate between. It faces along its path, and turns while it stands."""
    legs = np.hstack([path[:-1, :1], path[1:, :1], np.diff(path[:, 1:], axis=0)])
    legs = legs[legs[:, 2:].any(axis=1)]
    if not len(legs):
        return np.zeros(1), np.zeros(1)
    begin, end, dx, dy = legs.T
    turning = np.minimum(_TURNING, 0.4 * (end - begin))
    times, courses = np.column_stack([begin + turning, end - turning]).ravel(), np.arctan2(dy, dx).repeat(2)
    reverses = np.abs(np.diff(np.unwrap(courses), prepend=courses[0])) > _REVERSAL
    headings = courses + math.pi * np.cumsum(reverses)
    if repeat:
        lap = path[-1, 0] - path[0, 0]
        times, headings = np.r_[times[-1] - lap, times, times[0] + lap], np.r_[headings[-1], headings, headings[0]]
    return times, np.unwrap(headings)


def _unit(angles: Array) -> Array:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _cross(first: Array, second: Array) -> Array:
    return np.asarray(first[..., X] * second[..., Y] - first[..., Y] * second[..., X])


def _to_disc(starts: Array, directions: Array, radius: float) -> Array:
    """Ranges (n,) to a disc about the origin."""
    chords = radius**2 - _cross(starts, directions) ** 2
    ranges = -(starts * directions).sum(axis=1) - np.sqrt(np.abs(chords))
    return np.where((chords >= 0) & (ranges > 0), ranges, np.inf)


def _to_polygon(starts: Array, directions: Array, corners: Array) -> Array:
    """Ranges (n,) to the nearest edge."""
    edges, toward = np.roll(corners, -1, axis=0) - corners, corners - starts[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        slants = _cross(directions[:, None], edges)
        ranges, shares = _cross(toward, edges) / slants, _cross(toward, directions[:, None]) / slants
    return np.asarray(np.where((ranges > 0) & (shares >= 0) & (shares <= 1), ranges, np.inf).min(axis=1))
