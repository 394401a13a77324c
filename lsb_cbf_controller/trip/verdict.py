"""Where a trip stands."""

from __future__ import annotations

from typing import NamedTuple

from lsb_cbf_controller.status import Cause, State


class Verdict(NamedTuple):
    """A state, and why."""

    state: State
    cause: Cause = Cause.NONE
    reason: str = ""
