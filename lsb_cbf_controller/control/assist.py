"""Bends a twist that would run into something, so that the robot slides along a wall and through a door.

It does so as late as it comfortably can. A twist that is turning is taken to know its way, until the guard objects.
One that slides is left to the guard, whose nearest twist already slides along a wall.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lsb_cbf_controller.control.lanes import COST, drive_into, free_seconds, lanes_near
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import REST, XY_YAW, Array, OmniTwist, Triple
from lsb_cbf_controller.robot.arcs import advance, scaled
from lsb_cbf_controller.robot.limits import free_time
from lsb_cbf_controller.situation import Situation

_LOOKAHEAD, _LONGEST = 4.0, 10.0
"""Reaches beyond the way to stop, and seconds at most."""
_STRAIGHT, _ON_THE_SPOT = 0.15, 2.0
"""Radians of turn in a reach of travel."""
_BENDS = (3.0, 1.2, 0.4)
"""The radii, in reaches, by which a lane is joined. The tighter ones are slower."""
_DELAY = 6
"""Ticks for which the twist has to be able to go on, to be left as it is."""
_SAME_TWIST = 0.15
"""The share of the limits by which the twist may change, and keep its lane."""
_LANES_TRIED, _SEARCH_TICKS = 5, 4


class Assist:
    """Keeps to one lane for as long as it can."""

    def __init__(self, footprint: Footprint) -> None:
        self._body, self._reach = footprint.packed, footprint.reach
        self._lane: Triple | None = None
        self._chosen_for, self._has_begun, self._pause = REST, False, 0

    def bend(self, situation: Situation, wanted: OmniTwist, *, is_held: bool) -> Array | None:
        """Twists (n, 3) in place of the wanted one, if any do better. `is_held` says that the guard has objected."""
        self._pause -= 1
        dv, domega, dvy = (abs(new - old) for new, old in zip(wanted, self._chosen_for, strict=True))
        change = free_time(situation.limits, (dv, domega, dvy))
        if change > _SAME_TWIST or wanted.v * self._chosen_for.v <= 0:
            self._lane = None
        self._has_begun &= self._lane is not None
        sharpest = _ON_THE_SPOT if is_held or self._has_begun else _STRAIGHT
        is_helped = self._reach * abs(wanted.omega) < sharpest * abs(wanted.v) and abs(wanted.vy) < _STRAIGHT * abs(
            wanted.v
        )
        blocked = self._blocked_at(situation, wanted) if is_helped else None
        for lane in self._lanes(situation, wanted, blocked) if blocked else ():
            if lane != self._lane:
                self._lane, self._chosen_for = lane, wanted
            if not (self._has_begun or is_held) and len(self._drive(situation, wanted, lane, _BENDS[0], _DELAY)):
                return None
            for bend in _BENDS:
                if len(twists := self._drive(situation, wanted, lane, bend, 0)):
                    self._has_begun = True
                    return twists
        self._lane = None
        return None

    def _blocked_at(self, situation: Situation, wanted: OmniTwist) -> Triple | None:
        (v, omega, _), pose = wanted, (*situation.pose,)
        most = min(abs(v) / (2 * situation.limits.decel) + _LOOKAHEAD * self._reach / abs(v), _LONGEST)
        most = min(most, math.pi / 2 / abs(omega)) if omega else most
        seconds = free_seconds(situation.obstacles.everything, self._body, pose, (*wanted,), situation.comfort, most)
        return advance(pose, scaled((*wanted,), seconds)) if seconds < most else None

    def _lanes(self, situation: Situation, wanted: OmniTwist, blocked: Triple) -> Iterator[Triple]:
        """The lane of the last tick, and then the best others."""
        had_lane = self._lane is not None
        if self._lane is not None:
            yield self._lane
        if had_lane or self._pause <= 0:
            self._pause, gear = _SEARCH_TICKS, math.copysign(1.0, wanted.v)
            lanes = lanes_near(situation.obstacles.everything, self._body, blocked, gear, situation.comfort)
            best = lanes[np.argsort(lanes[:, COST], kind="stable")[:_LANES_TRIED], XY_YAW]
            yield from ((x, y, yaw) for x, y, yaw in best.tolist())

    def _drive(self, situation: Situation, wanted: OmniTwist, lane: Triple, bend: float, delay: int) -> Array:
        tree, limits, level = situation.obstacles.everything, situation.limits, situation.comfort
        pose, last = (*situation.pose,), (*situation.twist,)
        return drive_into(tree, self._body, limits, pose, last, lane, (*wanted,), bend * self._reach, delay, level)
