"""Movers that the user's own tracker reports."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lsb_cbf_controller.clearance.forecasts import after
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.geometry.mover import GIRTH, MAX_MOVERS, MOVER_COLUMNS, NO_MOVERS, VX, Mover
from lsb_cbf_controller.geometry.pose import XY, Array, Pose
from lsb_cbf_controller.geometry.rings import MAX_COORDINATE

_BELIEVED = 1.5
"""Seconds for which a report is carried forward when no other follows."""
_FASTEST, _WIDEST = 50.0, 50.0


def as_table(movers: Sequence[Mover]) -> Array:
    """The rows (n, 5) of movers. Raises InputError for what is no mover."""
    if len(movers) > MAX_MOVERS:
        raise InputError(f"movers: {len(movers)} were given to one step; give at most the nearest {MAX_MOVERS}")
    try:
        table = np.array([Mover(*mover) for mover in movers], float).reshape(-1, MOVER_COLUMNS)
    except (TypeError, ValueError):
        raise InputError("movers: give each as Mover(x, y, vx, vy, radius), in numbers") from None
    is_sound = (np.abs(table) <= (MAX_COORDINATE, MAX_COORDINATE, _FASTEST, _FASTEST, _WIDEST)).all(axis=1)
    if len(unsound := np.flatnonzero(~is_sound | (table[:, GIRTH] < 0))):
        raise InputError(
            f"movers: number {unsound[0] + 1} is out of range; give a finite place, "
            f"a velocity within {_FASTEST:g} m/s and a radius of 0 to {_WIDEST:g} m"
        )
    return table


class GivenMovers:
    """The latest report."""

    def __init__(self) -> None:
        self._table, self._time = NO_MOVERS, -math.inf

    def replace(self, now: float, table: Array, correction: Pose) -> None:
        """`correction` leads from the localiser's frame to the one that the robot drives in."""
        self._table, self._time = table, now
        self.move(correction)

    def move(self, jump: Pose) -> None:
        """Go along with a correction of the robot's pose."""
        if len(table := self._table):
            velocities = Pose(yaw=jump.yaw).transform(table[:, VX:GIRTH])
            self._table = np.column_stack([jump.transform(table[:, XY]), velocities, table[:, GIRTH]])

    def movers(self, now: float) -> Array:
        """Where they are by now."""
        return after(self._table, now - self._time) if 0 <= now - self._time <= _BELIEVED else NO_MOVERS
