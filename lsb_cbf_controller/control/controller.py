"""What a controller proposes to the guard."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.situation import Situation


class Proposal(NamedTuple):
    """A plan for the next ticks. Nothing in it is trusted."""

    twists: Array
    """Rows (n, 3), a tick each; the first is the command."""
    horizon: Array = np.empty((0, 3))
    balls: Array = np.empty((0, 4))
    learned_balls: int = 0
    source_reason: str = ""
    """As in `Step`, like the three before it."""


class Controller(Protocol):
    """Proposes commands that follow a route."""

    def propose(self, situation: Situation) -> Proposal:
        """The plan from this situation."""
