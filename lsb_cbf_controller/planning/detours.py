"""The route along a course: the course itself wherever the robot fits it, and a detour round each place where not."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, signed_batch
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.pose import FORWARD, TURN, XY, XY_YAW, YAW, Array, Goal, Pose, Tolerance, X, Y, wrap
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.ends import ELBOW_ROOM, Floors
from lsb_cbf_controller.planning.refusal import RefusalError
from lsb_cbf_controller.planning.route.course import STATION, Stretch
from lsb_cbf_controller.planning.route.knots import FLOOR, POSE, knot_arc, knots_along, remeshed
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.arcs import advance, arc_between, pose_at, scaled
from lsb_cbf_controller.robot.limits import miss, sharpest_turn
from lsb_cbf_controller.robot.tracing import corner_poses, merging_arcs
from lsb_cbf_controller.status import Cause

Leg = Callable[[Pose, Floors, tuple[Goal, ...], Tolerance], Array]
"""The knots from a pose through goals."""

_BERTH = 1.5
"""Reaches along the course that a detour takes, before a blocked place and after it."""
_POCKET = 10.0
"""Reaches. A shorter part of the course that cannot be got to, such as the inside of a scanned crate, is left out."""
_BESIDE, _MERGING = 0.3, 1.0
"""Reaches: within which the robot merges onto the course with no search, and how far on it does."""
_JOINS_WITHIN, _NEAR = 3.0, 0.5
"""Metres from its start in which a robot at rest joins a course beside it, and how near it then has to be."""
_SHARPER = 0.01
"""Radians by which an arc of the course may turn more than the base can. Any more is a place to get round."""
_EXACT = Tolerance(1e-9, 1e-9)


class Detours:
    """Puts one route together, part by part."""

    def __init__(self, space: Space, usual: Floors, stretch: Stretch, leg: Leg) -> None:
        self._space, self._usual, self._stretch, self._leg = space, usual, stretch, leg
        self._curve = stretch.course.curve
        self._need = usual.need + ELBOW_ROOM * space.reach
        self._size = max(space.reach, 1 / space.limits.curvature)
        """The reach; or more, for a base that needs room to turn."""
        self._parts: list[Array] = []
        """Knots, with their stations in one more column."""

    def knots(self, lead_in: Array, floors: Floors, goal: Goal, tolerance: Tolerance) -> tuple[Array, Array]:
        """The knots from the end of the lead-in, and their stations. Raises RefusalError when there are none."""
        start, end = Pose(*lead_in[-1, XY_YAW].tolist()), float(self._stretch.course.stations[-1])
        station = self._stretch.station
        if station is None:
            station = self._first_station(start, is_moving=len(lead_in) > 1)
        self._parts = [np.array([[*start, floors.floor, POSE, 0, station]])]
        curve = self._with_last_turn(self._from(station, start), goal, tolerance)
        is_clear = _are_clear(self._space, curve, self._need) if len(curve) else np.zeros(0)
        joined = self._merge(curve, is_clear) if floors.floor == self._usual.floor else None
        is_done = False
        for first, last in self._free_parts(curve, is_clear, joined):
            if first == joined or self._reach_part(curve[first : last + 1], floors):
                self._add(curve[first : last + 1])
                is_done = last == len(curve) - 1
        if not is_done:
            self._detour(goal, tolerance, end, floors)
        knots = np.vstack(self._parts)
        return knots[:, :-1].copy(), knots[:, -1].copy()

    def _first_station(self, start: Pose, *, is_moving: bool) -> float:
        """Where the course first passes the robot, near its start or under a robot that drives along it; or else 0."""
        curve = self._curve
        if not len(curve):
            return 0.0
        gaps, stations = _gaps(curve, start)
        is_near = (gaps < _NEAR) & (stations < _JOINS_WITHIN)
        if is_moving:
            is_along = (gaps < _BESIDE * self._space.reach) & (np.cos(curve[:-1, YAW] - start.yaw) > 0.8)
            is_near = is_along if is_along.any() else is_near
        if not is_near.any():
            return 0.0
        k = int(np.argmax(is_near))
        while k + 1 < len(gaps) and gaps[k + 1] < gaps[k]:
            k += 1
        return float(stations[k])

    def _from(self, station: float, start: Pose) -> Array:
        """The curve from a station on, beginning beside the start if that is near."""
        curve = self._curve
        if not len(curve) or station >= curve[-1, STATION]:
            return curve[:0]
        first = int(np.searchsorted(curve[:, STATION], station, side="right")) - 1
        end = int(np.searchsorted(curve[:, STATION], station + _BESIDE * self._space.reach)) + 1
        gaps, stations = _gaps(curve[first : end + 1], start)
        k = int(np.argmin(gaps + 1e-6 * np.arange(len(gaps))))
        here, following = curve[first + k], curve[first + k + 1]
        share = (stations[k] - here[STATION]) / max(following[STATION] - here[STATION], 1e-12)
        if share > 0.99:
            return curve[first + k + 1 :]
        beside = advance(pose_at(curve, first + k), scaled(knot_arc(curve, first + k), share))
        return np.vstack([(*beside, stations[k]), curve[first + k + 1 :]])

    def _with_last_turn(self, curve: Array, goal: Goal, tolerance: Tolerance) -> Array:
        if len(curve) < 2:
            return curve[:0]
        if goal.yaw is None or abs(wrap(goal.yaw - curve[-1, YAW])) < tolerance.radians / 2:
            return curve
        turn = corner_poses(curve[-1], goal.yaw, 0.15)
        return np.vstack([curve, np.column_stack([turn, np.full(len(turn), curve[-1, STATION])])])

    def _merge(self, curve: Array, is_clear: Array) -> int | None:
        """Get onto the curve from beside it. Returns the row that is reached, if that can be done."""
        space, (x, y, yaw, floor, *_, station) = self._space, self._parts[0][0].tolist()
        gap = math.dist((x, y), curve[0, XY]) if len(curve) else math.inf
        if gap > _BESIDE * space.reach:
            return None
        far = curve[0, STATION] + _MERGING * self._size + 4 * gap
        row = 1
        while row + 1 < len(curve) and curve[row, STATION] < min(far, curve[row + 1, STATION]):
            row += 1
        row = 1 if gap < 1e-4 and abs(wrap(yaw - curve[0, YAW])) < 1e-3 else row
        forward = knot_arc(curve, 0)[0]
        arcs = merging_arcs(space.limits, (x, y, yaw), curve[0, YAW], pose_at(curve, row), math.copysign(1.0, forward))
        if arcs is None or not is_clear[: row + 1].all() or curve[row, STATION] - curve[0, STATION] < 2 * gap:
            return None
        knots = knots_along((x, y, yaw), np.column_stack([arcs, np.full(len(arcs), floor)]), 0)
        knots = remeshed(space, knots, np.ones(len(knots) - 1))
        if not _are_clear(space, knots[:, : STATION + 1].copy(), self._usual.need).all():
            return None
        self._append(knots, max(station, curve[0, STATION]), curve[row, STATION])
        return row

    def _free_parts(self, curve: Array, is_clear: Array, joined: int | None) -> list[tuple[int, int]]:
        """The first and last rows of each part that is driven as it is."""
        stations, berth = curve[:, STATION], _BERTH * self._size
        edges = np.flatnonzero(np.diff(np.concatenate([[0], is_clear, [0]]))).reshape(-1, 2)
        parts = []
        for begin, end in edges.tolist():
            first, last = joined or 0, end - 1
            if begin or joined is None:
                is_afar = not begin and math.dist(curve[0, XY], self._parts[0][0, XY]) > berth
                first = 0 if is_afar else int(np.searchsorted(stations, stations[begin] + berth))
            if end < len(curve):
                last = int(np.searchsorted(stations, stations[last] - berth, side="right")) - 1
            if first < last or first == last == len(curve) - 1:
                parts.append((first, last))
            elif first == joined:  # It would have to leave again at once.
                del self._parts[1:]
        return parts

    def _reach_part(self, rows: Array, floors: Floors) -> bool:
        try:
            self._detour(Goal(*rows[0, XY_YAW].tolist()), _EXACT, rows[0, STATION], floors)
        except RefusalError as refusal:
            is_short = rows[-1, STATION] - rows[0, STATION] < _POCKET * self._space.reach
            if refusal.cause is Cause.NO_PASSAGE and is_short:
                return False
            raise
        return True

    def _detour(self, goal: Goal, tolerance: Tolerance, station: float, floors: Floors) -> None:
        here = self._parts[-1][-1]
        its_floors = floors if len(self._parts) == 1 else self._usual
        self._append(self._leg(Pose(*here[XY_YAW].tolist()), its_floors, (goal,), tolerance), here[-1], station)

    def _add(self, rows: Array) -> None:
        """Go on along these rows of the curve, from the first."""
        knots = np.tile([0.0, 0.0, 0.0, self._usual.floor, POSE, 0.0, 0.0], (len(rows), 1))
        knots[:, XY_YAW], knots[:, -1] = rows[:, XY_YAW], rows[:, STATION]
        knots[:, YAW] += math.tau * round((self._parts[-1][-1, YAW] - rows[0, YAW]) / math.tau)
        if len(knots) > 1:
            self._parts.append(knots[1:])

    def _append(self, knots: Array, first: float, last: float) -> None:
        """Go on along these knots, from the first. Their stations rise with the way that they make."""
        if len(knots) < 2:
            self._parts[-1][-1, -1] = last
            return
        metres = np.cumsum(np.hypot(*np.diff(knots[:, XY], axis=0).T) + 1e-9)
        self._parts[-1][-1, FLOOR] = knots[0, FLOOR]
        part = np.column_stack([knots[1:], first + (last - first) * metres / metres[-1]])
        part[:, -2] = 0  # No goal is passed on the way.
        self._parts.append(part)


def _gaps(curve: Array, pose: Pose) -> tuple[Array, Array]:
    """For each chord of a curve, its distance from the pose, and the station of its nearest point."""
    steps, offsets = np.diff(curve, axis=0), np.array(pose.xy) - curve[:-1, XY]
    along = offsets[:, X] * steps[:, X] + offsets[:, Y] * steps[:, Y]
    shares = np.clip(along / np.maximum((steps[:, XY] ** 2).sum(axis=1), 1e-18), 0.0, 1.0)
    return np.hypot(*(offsets - shares[:, None] * steps[:, XY]).T), curve[:-1, STATION] + shares * steps[:, STATION]


@kernel
def _are_clear(space: Space, poses: Array, need: float) -> Array:
    """1 for each pose (n, 4) that keeps `need`, as does the arc that leads to it, which the base can drive."""
    marks, clearances = np.zeros(len(poses)), signed_batch(space.tree, space.body, poses)
    for k in range(len(poses)):
        start = pose_at(poses, max(k - 1, 0))
        arc = arc_between(start, pose_at(poses, k))
        is_drivable = abs(arc[TURN]) < sharpest_turn(space.limits, arc[FORWARD]) + _SHARPER
        if is_drivable and min(clearances[k, VALUE], clearances[max(k - 1, 0), VALUE]) >= need:
            marks[k] = arc_is_clear(space.tree, space.body, start, arc, need + miss(space.limits, space.reach, arc))
    return marks
