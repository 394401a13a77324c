"""A path to follow, and how far along it the robot has got."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lsb_cbf_controller.geometry.pose import XY, YAW, Array, Goal, Pose, Tolerance, Triple
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE
from lsb_cbf_controller.planning.refusal import RefusalError
from lsb_cbf_controller.planning.route.course import Course, Stretch
from lsb_cbf_controller.planning.route.follower import Follower
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.status import Cause
from lsb_cbf_controller.trip.goals import Goals

Path = Sequence[Sequence[float | None]] | Array
MAX_POINTS, MAX_METRES = 100_000, 10_000.0


class PathGoals(Goals):
    """The path's end is the one goal, and it counts only once the path is behind the robot.

    The path lies on the map, so the end is met by the pose that the robot drives by, not by the localiser's.
    """

    def __init__(self, path: Path, tolerance: Tolerance, robot: Robot) -> None:
        """Raises RefusalError for what is no path."""
        rows = _as_rows(path)
        x, y, yaw = rows[-1].tolist()
        super().__init__(Goal(x, y, None if math.isnan(yaw) else yaw), tolerance)
        self._course = Course(rows[:, XY].copy(), rows[:, YAW].copy(), robot)
        self._length = float(self._course.stations[-1])
        if self._length > MAX_METRES:
            raise RefusalError(
                Cause.INVALID_GOAL,
                f"path: it is {self._length:,.0f} m long; send at most {MAX_METRES:,.0f} m at a time",
            )
        self._last_stretch = max(2 * self.tolerance.metres, robot.footprint.reach / 2)
        self._station: float | None = None
        self.given = rows.tobytes(), self.tolerance

    @property
    def count(self) -> int:
        """How many of the path's points are not yet passed."""
        stations = self._course.stations
        return max(len(stations) - int(np.searchsorted(stations, self._station or 0.0)), 1)

    @property
    def aim(self) -> Goal:
        """The path's end."""
        return self.left[-1]

    def aim_from(self, pose: Pose) -> Goal:
        """The same."""
        return self.aim

    def drift_since(self, offset: Triple) -> float:
        """The end does not move with the localiser."""
        return 0.0

    def are_met(self, pose: Pose, share: float = 1.0) -> bool:
        """Whether the robot is at the end, and not merely passing it, as at the start of a loop."""
        return self._length - (self._station or 0.0) <= self._last_stretch and super().are_met(pose, share)

    def keep_up_with(self, follower: Follower) -> None:
        """Note how far along the path this route has brought the robot."""
        if (stations := follower.route.stations) is not None:
            knot, position = follower.knot, follower.position
            here = np.interp(position - knot, (0, 1), (stations[knot], stations[min(knot + 1, len(stations) - 1)]))
            self._station = max(self._station or 0.0, float(here))

    def stretch(self, handover: float | None) -> Stretch:
        """What is left of the path, or what will be at the station where the next route takes over."""
        if handover is None or self._station is None:
            return Stretch(self._course, self._station, self._station)
        return Stretch(self._course, handover, self._station)


def _as_rows(path: Path) -> Array:
    """Rows (n, 3), with NaN for a yaw that is not given."""
    try:
        if not 0 < len(path) <= MAX_POINTS:
            raise RefusalError(Cause.INVALID_GOAL, f"path: it has {len(path):,} points; give 1 to {MAX_POINTS:,}")
        is_table = isinstance(path, np.ndarray) or len({len(point) for point in path}) == 1
        rows = np.array(path if is_table else [(*point, None) if len(point) == 2 else point for point in path], float)
        _, columns = rows.shape
        if columns not in (2, 3):
            raise ValueError(columns)
    except (TypeError, ValueError, OverflowError):
        raise RefusalError(Cause.INVALID_GOAL, "path: give a list of (x, y) or (x, y, yaw), in numbers") from None
    rows = np.column_stack([rows, np.full((len(rows), 3 - columns), np.nan)])
    is_bad = ~(np.abs(rows[:, XY]) <= MAX_COORDINATE).all(axis=1) | (np.abs(rows[:, YAW]) > MAX_COORDINATE)
    if is_bad.any():
        reason = f"path: point {int(np.argmax(is_bad))} is not finite, or is beyond {MAX_COORDINATE:g}"
        raise RefusalError(Cause.INVALID_GOAL, reason)
    return rows
