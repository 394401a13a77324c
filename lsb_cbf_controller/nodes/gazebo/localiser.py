"""A localiser that is never wrong."""

from __future__ import annotations

from collections import deque
from itertools import pairwise

from lsb_cbf_controller.geometry.pose import Pose

_KEPT = 25


class Localiser:
    """Where the wheels' frame is in the map, from the true pose and the wheels' own at one and the same moment.

    The two come on topics of their own, in any order and with stamps that need not agree.
    """

    def __init__(self) -> None:
        self.true: deque[tuple[float, Pose]] = deque(maxlen=_KEPT)
        self.wheels: deque[tuple[float, Pose]] = deque(maxlen=_KEPT)

    def correction(self) -> tuple[float, Pose] | None:
        """The latest moment that both cover, and the frame then."""
        for stamp, true in reversed(self.true):
            for (early, before), (late, after) in pairwise(self.wheels):
                if early < stamp <= late:
                    share = (stamp - early) / (late - early)
                    wheels = before.compose(Pose(*(share * part for part in before.to(after))))
                    return stamp, true.compose(wheels.inverse())
        return None
