"""Learns how the base answers commands, as it drives: its lag, the share of a turn that it delivers, and the least
command that moves it.

The rest of the core deals in the twists that it *means* the base to make. This turns them into commands.
"""

from __future__ import annotations

from lsb_cbf_controller.estimation.estimate import Doubt
from lsb_cbf_controller.estimation.least_command import LeastCommand
from lsb_cbf_controller.estimation.response_fit import ResponseFit
from lsb_cbf_controller.geometry.pose import OMEGA, OmniTwist, Pose
from lsb_cbf_controller.robot.controls import reachable
from lsb_cbf_controller.robot.facts import Robot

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
        tops = (limits.speed, limits.accel), (limits.turn_rate, limits.turn_accel), (limits.side_speed, limits.accel)
        self._fits = [ResponseFit(*top) for top in tops[: robot.kind.parts]]
        self._turn = self._fits[OMEGA]
        self.least = LeastCommand(robot)
        self.turn_share = 1.0
        """The share of a commanded turn that the base is taken to deliver."""
        self._has_scrubbed = False

    @property
    def lags(self) -> list[float]:
        """Seconds, for each part of a twist that the base has, beyond the latency that the robot file states."""
        return [fit.lag for fit in self._fits]

    @property
    def doubt(self) -> Doubt:
        """How far the base may be from this model."""
        fit = self._turn
        gain = min(max(fit.gain, _LEAST_SHARE), _MOST_SHARE)
        spread = _SCRUB_DOUBT * abs(1 - gain)
        least = max(gain - spread - _UNKNOWN_SCRUB * fit.ignorance, _LEAST_SHARE / 2)
        return Doubt(least / self.turn_share, (gain + spread) / self.turn_share, _LAG_DOUBT * max(self.lags))

    def observe(self, command: OmniTwist, motion: OmniTwist) -> None:
        """Take in a tick, all of whose motion came from `command`."""
        for fit, told, made in zip(self._fits, command, motion, strict=False):
            fit.observe(told, made)
        self.least.observe(command, motion, max(self.lags))
        gain = min(max(self._turn.gain, _LEAST_SHARE), _MOST_SHARE)
        wanted = gain if abs(1 - gain) > _NEAR_WHOLE / (1 if self.turn_share == 1 else 2) else 1.0
        self.turn_share = min(max(wanted, self.turn_share - _SHARE_STEP), self.turn_share + _SHARE_STEP)
        self._has_scrubbed |= self.turn_share != 1

    def restart(self, command: OmniTwist) -> None:
        """In place of `observe`, for a tick that shows nothing."""
        for fit, told in zip(self._fits, command, strict=False):
            fit.restart(told)

    def meant(self, command: OmniTwist) -> OmniTwist:
        """What the base makes of a command."""
        return command if self.turn_share == 1 else command._replace(omega=command.omega * self.turn_share)

    def command(self, meant: OmniTwist, last: OmniTwist) -> OmniTwist:
        """The command that gives a twist, after the command `last`. It keeps to the stated limits."""
        if not self._has_scrubbed:
            return meant
        _, omega, _ = reachable(self._limits, (*last,), (meant.v, meant.omega / self.turn_share, meant.vy))
        return meant._replace(omega=omega)

    def ahead(self, pose: Pose) -> Pose:
        """The pose once the wheels have paid their debt. It answers commands at once, so it is the one to control."""
        debts = [fit.debt for fit in self._fits]
        return pose.advance(self.meant(OmniTwist(*debts)), 1.0) if any(debts) else pose
