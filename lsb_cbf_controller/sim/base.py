"""A simulated base, of any drive."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.geometry.pose import REST, AnyTwist, OmniTwist, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.robot.controls import controls_after, controls_of, twist_of
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.hardware import IDEAL, WheelFaults
from lsb_cbf_controller.sim.wheels import SimulatedWheels

_EVENTUALLY = 1e9
_SAMPLE = 0.001
"""Reaches that the body may move between two poses that are checked for contact."""


class SimulatedBase:
    """Follows commands after the robot's latency and within its limits, and stops dead on contact.

    It looks for contact by sampling its own motion, not with the sweep that the guard relies on.
    """

    pose: Pose
    clearance: float
    min_clearance: float

    def __init__(self, robot: Robot, world: World, start: Pose, faults: WheelFaults = IDEAL.wheels) -> None:
        self._robot, self._exact = robot, ExactClearance(world, robot.footprint)
        self._wheels = SimulatedWheels(faults, robot)
        self.place(start)

    @property
    def twist(self) -> AnyTwist:
        """What the body held during the last `advance`. The limits bind the wheels, so one that scrubs turns less."""
        return self._twist

    @twist.setter
    def twist(self, twist: AnyTwist) -> None:
        self._twist = self._robot.kind.command(twist)
        self._controls = controls_of(
            self._robot.limits, (float(twist.v), twist.omega / self._wheels.grip, float(twist.vy))
        )

    @property
    def collided(self) -> bool:
        """Whether it has touched anything since it was placed."""
        return self.min_clearance <= 0

    def place(self, pose: Pose) -> None:
        """Put it down somewhere, at rest."""
        self.pose, self.twist = Pose(*map(float, pose)), REST
        self.clearance = self.min_clearance = self._exact.at(self.pose)
        self._time, self._commands = 0.0, deque([(-math.inf, REST)])

    def command(self, twist: AnyTwist) -> None:
        """Hold this twist until the next command. One that is not finite means stop."""
        command = OmniTwist(*map(float, twist)) if math.isfinite(sum(twist)) else REST
        self._commands.append((self._time + self._robot.latency, command))

    def advance(self, seconds: float) -> None:
        """Move along one exact arc."""
        if seconds <= 0:
            return
        robot, twist = self._robot, self._answer(self._mean_command(seconds), seconds)
        self._twist = robot.kind.command(REST if self.collided else twist)
        start, before = self.pose, self.clearance
        self.pose = start.advance(self.twist, seconds)
        self.clearance = self._exact.at(self.pose)
        travel = (math.hypot(self.twist.v, self.twist.vy) + robot.footprint.lever * abs(self.twist.omega)) * seconds
        if (before + self.clearance - travel) / 2 < self.min_clearance:
            times = np.linspace(0, seconds, 2 + int(travel / (_SAMPLE * robot.footprint.reach)))
            between = self._exact.evaluate(np.array([start.advance(self.twist, time) for time in times.tolist()]))
            self.min_clearance = min(self.min_clearance, float(between.values.min()))

    def _answer(self, command: OmniTwist, seconds: float) -> OmniTwist:
        """The body's next twist."""
        limits = self._robot.limits
        wanted = controls_after(limits, self._controls, controls_of(limits, (*command,)), _EVENTUALLY)
        self._controls = controls_after(
            limits, self._controls, self._wheels.follow(self._controls, wanted, seconds), seconds
        )
        v, omega, vy = twist_of(limits, self._controls)
        return OmniTwist(v, self._wheels.grip * omega + 0.0, vy)

    def _mean_command(self, seconds: float) -> OmniTwist:
        """The commands that reach the wheels in the next `seconds`, weighted by how long each holds."""
        begin, self._time, commands = self._time, self._time + seconds, self._commands
        while len(commands) > 1 and commands[1][0] <= begin + 1e-9:
            commands.popleft()
        mean = held = commands[0][1]
        for arrival, twist in list(commands)[1:]:
            share = (self._time - arrival) / seconds
            if share > 1e-6:
                mean = OmniTwist(
                    *(part + share * (new - old) for part, new, old in zip(mean, twist, held, strict=True))
                )
                held = twist
        return mean
