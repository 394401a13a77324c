"""Where the base has been lately, by its odometry."""

from __future__ import annotations

from collections import deque

import numpy as np

from lsb_cbf_controller.geometry.pose import TICK, YAW, Array, Pose, wrap

_SECONDS = 2.0
TIME = 3
"""The column after the pose."""


class Trail:
    """One pose a tick, with its yaw unwrapped."""

    def __init__(self) -> None:
        self._rows: deque[tuple[float, float, float, float]] = deque(maxlen=round(_SECONDS / TICK))

    @property
    def now(self) -> float:
        """The time of the latest pose."""
        return float(self._rows[-1][TIME])

    def add(self, now: float, pose: Pose) -> None:
        """Note this tick's pose. A clock that does not go forward begins the trail again."""
        yaw = pose.yaw
        if self._rows and now > self._rows[-1][TIME]:
            yaw = self._rows[-1][YAW] + wrap(yaw - self._rows[-1][YAW])
        else:
            self._rows.clear()
        self._rows.append((pose.x, pose.y, yaw, now))

    def last(self, seconds: float) -> Array:
        """Rows (n, 4) of a pose and its time, oldest first, that cover these seconds if the trail does."""
        count = min(len(self._rows), 2 + int(min(seconds, _SECONDS) / TICK))
        return np.array([self._rows[k] for k in range(-count, 0)])
