"""What estimation tells the rest of a step."""

from __future__ import annotations

from typing import NamedTuple

from lsb_cbf_controller.estimation.trail import Trail
from lsb_cbf_controller.geometry.pose import OmniTwist, Pose


class Lapse(NamedTuple):
    """What happened to the base between the last command and this tick."""

    missed: int = 0
    """Ticks that went by without a command."""
    was_held: bool = False
    """Whether they were within `max_stall`, so that the base held a command that was verified for it."""
    found_at: OmniTwist | None = None
    """The twist at which the base is taken over, when our commands do not account for its motion."""


class Doubt(NamedTuple):
    """The ends of what the base may really do with a twist that is meant."""

    least_turn: float = 1.0
    most_turn: float = 1.0
    """Shares of its turn."""
    delay: float = 0.0
    """Seconds by which braking may begin later."""


class Estimate(NamedTuple):
    """Where the robot is, by its localiser and by its odometry."""

    pose: Pose
    odometry: Pose
    """In a frame that never jumps."""
    trail: Trail
    """Of the odometry."""
    noise: float
    """The standard deviation of the position that the robot is told, in metres."""
    lapse: Lapse
