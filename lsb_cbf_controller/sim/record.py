"""What happened in one simulated run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lsb_cbf_controller.geometry.pose import Array, Goal
from lsb_cbf_controller.sim.encounters import Touch
from lsb_cbf_controller.sim.movers import ScriptedMover


class Traffic(NamedTuple):
    """The movers of a run, and what the robot made of them."""

    movers: Sequence[ScriptedMover]
    tracks: Sequence[Array]
    """`Step.movers` at each row of the trace."""
    clearances: Array
    """The true clearance (n,) from the nearest mover at each row."""
    min_clearance: float
    """The least at any moment."""
    touch: Touch | None


@dataclass(frozen=True)
class Run:
    """A run's outcome, trace and figures."""

    outcome: str
    """`reached`, `refused`, `stuck`, `collided` or `timeout`."""
    reason: str
    trace: Array
    """Rows of t, the true pose, and the twist that is held until the next row: v, omega and, if it has one, vy."""
    clearances: Array
    """The true clearance (n,) from what stands still, at each row."""
    min_clearance: float
    """The least at any moment."""
    plan_ms: float
    """The first plan or refusal."""
    step_ms: Array
    """Each `Navigator.step`, less the planning in it."""
    learned_share: float
    guard_interventions: int
    goals: tuple[Goal, ...]
    route: Array
    """The last route (m, 3)."""
    traffic: Traffic

    def summary(self) -> dict[str, Any]:
        """The figures, ready for JSON."""
        p50, p99, longest = np.percentile(self.step_ms, [50, 99, 100]).round(4).tolist()
        touch = self.traffic.touch
        return {
            "outcome": self.outcome,
            "reason": self.reason,
            "time": round(float(self.trace[-1, 0]), 3),
            "min_clearance": _metres(self.min_clearance),
            "plan_ms": round(self.plan_ms, 3),
            "step_ms": {"p50": p50, "p99": p99, "max": longest},
            "learned_share": round(self.learned_share, 4),
            "guard_interventions": self.guard_interventions,
            "mover_clearance": _metres(self.traffic.min_clearance),
            "mover_touch": None if touch is None else "moving" if touch.was_moving else "standing",
        }


def _metres(clearance: float) -> float | None:
    return round(clearance, 6) if math.isfinite(clearance) else None
