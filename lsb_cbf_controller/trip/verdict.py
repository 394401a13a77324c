"""Where a trip stands."""

from __future__ import annotations

from typing import NamedTuple

from lsb_cbf_controller.status import Cause, State

BLIND = "the lidar is blind: it returns nothing from what it should see; it may be covered or broken"
NO_SPIN = "a car cannot turn on the spot"
TRESPASSING = "the robot is inside a keep-out zone; check its pose, or steer it out"


class Verdict(NamedTuple):
    """A state, and why."""

    state: State
    cause: Cause = Cause.NONE
    reason: str = ""
