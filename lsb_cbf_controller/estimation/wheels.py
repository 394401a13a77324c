"""Learns how the base answers commands, as it drives: its lag, the share of a turn that it delivers, and the least
command that moves it.

The rest of the core deals in the twists that it *means* the base to make. This turns them into commands.
"""

from __future__ import annotations

from lsb_cbf_controller.estimation.estimate import Doubt
from lsb_cbf_controller.estimation.least_command import LeastCommand
from lsb_cbf_controller.estimation.response_fit import ResponseFit
from lsb_cbf_controller.geometry.pose import Pair, Pose, Twist
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.limits import reachable

_LEAST_SHARE, _MOST_SHARE = 0.4, 1.5
_NEAR_WHOLE = 0.08
"""A share that is this near 1 is left to feedback."""
_SHARE_STEP = 0.06
"""The most that the share in use changes in a tick."""
_UNKNOWN_SCRUB = 0.5
"""The share of a turn that a base may lose before any turn has been measured."""
_SCRUB_DOUBT = _LAG_DOUBT = 0.25
"""Shares of what is learned by which the floor, the load or the battery may change it."""


class Wheels:
    """The learned model of one base."""

    def __init__(self, robot: Robot) -> None:
        limits = self._limits = robot.limits
        self._forward = ResponseFit(limits.speed, limits.accel)
        self._turn = ResponseFit(limits.turn_rate, limits.turn_accel)
        self.least = LeastCommand(robot)
        self.turn_share = 1.0
        """The share of a commanded turn that the base is taken to deliver."""
        self._has_scrubbed = False

    @property
    def lags(self) -> Pair:
        """Seconds, in driving and in turning, beyond the latency that the robot file states."""
        return self._forward.lag, self._turn.lag

    @property
    def doubt(self) -> Doubt:
        """How far the base may be from this model."""
        fit = self._turn
        gain = min(max(fit.gain, _LEAST_SHARE), _MOST_SHARE)
        spread = _SCRUB_DOUBT * abs(1 - gain)
        least = max(gain - spread - _UNKNOWN_SCRUB * fit.ignorance, _LEAST_SHARE / 2)
        return Doubt(least / self.turn_share, (gain + spread) / self.turn_share, _LAG_DOUBT * max(self.lags))

    def observe(self, command: Twist, motion: Twist) -> None:
        """Take in a tick, all of whose motion came from `command`."""
        self._forward.observe(command.v, motion.v)
        self._turn.observe(command.omega, motion.omega)
        self.least.observe(command, motion, max(self.lags))
        gain = min(max(self._turn.gain, _LEAST_SHARE), _MOST_SHARE)
        wanted = gain if abs(1 - gain) > _NEAR_WHOLE / (1 if self.turn_share == 1 else 2) else 1.0
        self.turn_share = min(max(wanted, self.turn_share - _SHARE_STEP), self.turn_share + _SHARE_STEP)
        self._has_scrubbed |= self.turn_share != 1

    def restart(self, command: Twist) -> None:
        """In place of `observe`, for a tick that shows nothing."""
        self._forward.restart(command.v)
        self._turn.restart(command.omega)

    def meant(self, command: Twist) -> Twist:
        """What the base makes of a command."""
        return Twist(command.v, command.omega * self.turn_share)

    def command(self, meant: Twist, last: Twist) -> Twist:
        """The command that gives a twist, after the command `last`. It keeps to the stated limits."""
        if not self._has_scrubbed:
            return meant
        _, omega = reachable(self._limits, (*last,), meant.v, meant.omega / self.turn_share)
        return Twist(meant.v, omega)

    def ahead(self, pose: Pose) -> Pose:
        """The pose once the wheels have paid their debt. It answers commands at once, so it is the one to control."""
        debt = self.meant(Twist(self._forward.debt, self._turn.debt))
        return pose.advance(debt, 1.0) if any(debt) else pose
