"""What a control step reports."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from lsb_cbf_controller.geometry.pose import AnyTwist, Array, Twist

_STAND = Twist()


class State(str, Enum):
    """Where a goal stands. The last four are its outcomes, and last until the next goal."""

    IDLE = "idle"
    PLANNING = "planning"
    DRIVING = "driving"
    BRAKING = "braking"
    WAITING = "waiting"
    STEERING = "steering"
    REACHED = "reached"
    REFUSED = "refused"
    STUCK = "stuck"
    CANCELED = "canceled"

    @property
    def active(self) -> bool:
        """Whether the robot is still at work. An outcome is only reported once the command is zero."""
        return self in (State.PLANNING, State.DRIVING, State.BRAKING, State.WAITING, State.STEERING)


class Cause(str, Enum):
    """Why a goal was refused or given up."""

    NONE = "none"
    INVALID_GOAL = "invalid_goal"
    START_IN_CONTACT = "start_in_contact"
    GOAL_IN_OBSTACLE = "goal_in_obstacle"
    GOAL_IN_UNKNOWN = "goal_in_unknown"
    GOAL_OUTSIDE = "goal_outside"
    NO_PASSAGE = "no_passage"
    SEARCH_BUDGET = "search_budget"
    BLOCKED = "blocked"
    NO_PROGRESS = "no_progress"
    NO_TRANSFORM = "no_transform"
    PREEMPTED = "preempted"
    SHUTDOWN = "shutdown"
    START_OUTSIDE = "start_outside"


@dataclass(frozen=True)
class Step:
    """The command for the next tick, and what led to it."""

    command: AnyTwist = _STAND
    """A `Twist`; for an omni base, an `OmniTwist`."""
    state: State = State.IDLE
    cause: Cause = Cause.NONE
    reason: str = ""
    """One line for a person. Empty while all is well."""
    clearance: float = float("nan")
    """Exact metres from the body to the nearest known obstacle; NaN without a pose."""
    remaining: float = 0.0
    """Metres of route left; in a spin, radians."""
    waypoints_left: int = 0
    """Goals, or points of a path, not yet passed, the last one included."""
    guarded: bool = False
    """Whether the guard replaced the controller's proposal, or the twist given to `steer`."""
    horizon: Array = field(default_factory=lambda: np.empty((0, 3)))
    """The poses (n, 3) that the controller expects over the next ticks."""
    balls: Array = field(default_factory=lambda: np.empty((0, 4)))
    """This tick's Local Safety Balls (n, 4): centre x, y, yaw, and radius."""
    learned_balls: int = 0
    """How many of those radii came from the network."""
    source: str = "exact"
    """`learned` when any radius came from the network, else `exact`."""
    source_reason: str = ""
    """Why exact clearance gave some or all of the radii."""
    movers: Array = field(default_factory=lambda: np.empty((0, 5)))
    """The movers (n, 5) that are tracked or were given, in the columns of `Mover`."""
