"""A path that someone else has made, as a curve that the robot can drive.

The path is cut at its corners and cusps, where the robot stops. Between them it is smoothed, by at most `STRAY`, so
that the steps of a planner's grid do not become swerves.
"""

from __future__ import annotations

import itertools
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.geometry.banded import BAND, add_residual, damped_step
from lsb_cbf_controller.geometry.planar import length
from lsb_cbf_controller.geometry.pose import TURN, YAW, Array, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import advance, arc_between, pose_at, scaled, travel
from lsb_cbf_controller.robot.facts import Limits, Robot
from lsb_cbf_controller.robot.limits import miss, slides
from lsb_cbf_controller.robot.tracing import corner_poses, poses_on

STRAY = 0.02
"""Metres; and the spacing of the curve's samples."""
STATION = 3
"""A curve's column after its pose: the metres along the path."""
_CORNER, _CORNER_SPAN = math.radians(55), 0.1
"""A turn of more than this, between the chords of so many metres before and after a point, is a corner."""
_SMOOTHING = 0.25
"""Metres over which a kink is spread, if that strays little enough."""
_ALONG, _NEARLY_ALL = 0.8, 0.9
"""A heading lies along the path above this cosine. Headings mean something if they do for this share of its length."""
_LONGEST, _WIDEST, _SLIP = 0.3, 0.15, 0.0004
"""Reaches, radians, and reaches sideways between two poses of the curve, at most."""
_ROUNDS, _PINNED = 25, 1e12


class Course:
    """It never changes. The curve is made when it is first asked for, which is on the planner's thread."""

    def __init__(self, points: Array, yaws: Array, robot: Robot) -> None:
        """`points` are (n, 2), and `yaws` (n,) are NaN where there is none."""
        self.points, self.yaws = points, yaws
        self._reach, self._reverses = robot.footprint.reach, robot.max_reverse_speed > 0
        self._limits = robot.limits
        self.stations = np.append(0.0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        """Metres along the path (n,), at each point."""

    @cached_property
    def curve(self) -> Array:
        """Rows (m, 4), with an arc from each to the next; none for a path that goes nowhere."""
        kept = np.flatnonzero(_are_apart(self.points, STRAY / 2))
        if len(kept) < 2:
            return np.empty((0, STATION + 1))
        points, stations = self.points[kept], self.stations[kept]
        metres = np.append(0.0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        gears, headings = self._gears(points, self.yaws[kept]), self._own_headings(self.yaws[kept])
        parts: list[Array] = []
        for first, last in itertools.pairwise([0, *_corners(points, metres), len(points) - 1]):
            along = np.linspace(metres[first], metres[last], 2 + int((metres[last] - metres[first]) / STRAY))
            is_reversed = gears[first:last] @ np.diff(metres[first : last + 1]) < 0
            smooth = _smoothed(
                _points_at(points[first : last + 1], metres[first : last + 1], along), along[1] - along[0]
            )
            rows = np.column_stack([poses_on(smooth, -1.0 if is_reversed else 1.0), np.interp(along, metres, stations)])
            if headings is not None:
                rows[:, YAW] = np.interp(along, metres, headings)
            if parts:
                rows = _after_corner(parts[-1][-1], rows)
            parts.append(rows[_are_needed(rows, self._limits, self._reach) > 0][bool(parts) :])
        return np.vstack(parts)

    def _own_headings(self, yaws: Array) -> Array | None:
        """The path's, unwrapped, if it has them and the base can keep to them."""
        is_meant = np.isfinite(yaws).all() and yaws[:-1].any()
        return np.unwrap(yaws) if is_meant and slides(self._limits) else None

    def _gears(self, points: Array, yaws: Array) -> Array:
        """1 for each step that is driven forward, and -1 for each in reverse. Planners with no headings write zeros."""
        steps = np.diff(points, axis=0)
        lengths, cosines = np.hypot(*steps.T), np.cos(yaws[:-1] - np.arctan2(steps[:, Y], steps[:, X]))
        lie_along = lengths[np.abs(cosines) > _ALONG].sum() >= _NEARLY_ALL * lengths.sum()
        return np.where((cosines < 0) & (self._reverses and lie_along and yaws[:-1].any()), -1.0, 1.0)


class Stretch(NamedTuple):
    """What is left of a course."""

    course: Course
    station: float | None
    """Metres along it from which to plan; None until the robot has joined it."""
    reached: float | None = None
    """Those that are behind the robot already. The lead-in covers the rest."""


def _after_corner(before: Array, rows: Array) -> Array:
    """The row `before`, the poses that turn the corner, and then the rest of the rows, with no jump in the yaw."""
    turn = corner_poses(before, rows[0, YAW], _WIDEST)
    head = np.vstack([before, np.column_stack([turn, np.full(len(turn), before[STATION])])])
    rows[:, YAW] += math.tau * round((head[-1, YAW] - rows[0, YAW]) / math.tau)
    return np.vstack([head, rows[1:]])


def _points_at(points: Array, metres: Array, along: Array) -> Array:
    return np.column_stack([np.interp(along, metres, points[:, axis]) for axis in (X, Y)])


def _corners(points: Array, metres: Array) -> list[int]:
    """The sharpest point of each corner, in order."""
    before = points - _points_at(points, metres, metres - _CORNER_SPAN)
    after = _points_at(points, metres, metres + _CORNER_SPAN) - points
    cross = before[:, X] * after[:, Y] - before[:, Y] * after[:, X]
    is_sharp = np.abs(np.arctan2(cross, (before * after).sum(axis=1))) > _CORNER
    is_sharp[[0, -1]] = False
    # On a way out and straight back, every point near the cusp has the same angle. The cusp stands out farthest.
    height, corners = np.hypot(*(before - after).T), []
    for k in np.flatnonzero(is_sharp).tolist():
        low, high = np.searchsorted(metres, metres[k] + np.array([-0.7, 0.7]) * _CORNER_SPAN)
        if k == low + np.argmax(height[low:high] * is_sharp[low:high]):
            corners.append(k)
    return corners


@kernel
def _are_apart(points: Array, gap: float) -> Array:
    """1 for each point that is at least `gap` from the last such. The path's end takes the place of the last."""
    marks, last = np.zeros(len(points)), 0
    marks[0] = 1
    for k in range(1, len(points)):
        if length(points[k, X] - points[last, X], points[k, Y] - points[last, Y]) >= gap:
            marks[k], last = 1, k
    if last:
        marks[last], marks[-1] = 0, 1
    return marks


@kernel
def _smoothed(points: Array, spacing: float) -> Array:
    """The least bent points with the same ends. Each that strays too far is held more firmly in the next round."""
    holds, smooth = np.full(len(points), (spacing / _SMOOTHING) ** 4), points.copy()
    holds[0] = holds[-1] = _PINNED
    for _ in range(_ROUNDS):
        for axis in range(2):
            normal = np.zeros((len(points), BAND + 1))
            for k in range(len(points) - 2):
                bend = points[k, axis] - 2 * points[k + 1, axis] + points[k + 2, axis]
                add_residual(normal, k, (1.0, -2.0, 1.0), bend, 1.0)
            for k, step in enumerate(damped_step(normal, holds)):
                smooth[k, axis] = points[k, axis] + step
        worst = 0.0
        for k in range(len(points)):
            strayed = length(smooth[k, X] - points[k, X], smooth[k, Y] - points[k, Y]) / STRAY
            holds[k] *= max(1.25 * strayed, 1.0) ** 4
            worst = max(worst, strayed)
        if worst <= 1:
            break
    return smooth


@kernel
def _are_needed(rows: Array, limits: Limits, reach: float) -> Array:
    """1 for each pose that has to stay, for arcs to join those that do."""
    marks, last = np.zeros(len(rows)), 0
    marks[0] = marks[-1] = 1
    for k in range(1, len(rows) - 1):
        arc = arc_between(pose_at(rows, last), pose_at(rows, k + 1))
        is_at_a_corner = rows[k, STATION] == rows[k - 1, STATION] or rows[k, STATION] == rows[k + 1, STATION]
        x, y, _ = advance(pose_at(rows, last), scaled(arc, (k - last) / (k + 1 - last)))
        off = miss(limits, reach, arc) + slides(limits) * length(x - rows[k, X], y - rows[k, Y])
        if is_at_a_corner or travel(arc) > _LONGEST * reach or abs(arc[TURN]) > _WIDEST or off > _SLIP * reach:
            marks[k], last = 1, k
    return marks
