"""A simulated differential-drive base."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.geometry.pose import REST, Pose, Twist
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.hardware import IDEAL, WheelFaults
from lsb_cbf_controller.sim.wheels import SimulatedWheels

_SAMPLE = 0.001
"""Reaches that the body may move between two poses that are checked for contact."""


class SimulatedBase:
    """Follows commands after the robot's latency and within its limits, and stops dead on contact.

    It looks for contact by sampling its own motion, not with the sweep that the guard relies on.
    """

    pose: Pose
    twist: Twist
    """What the body held during the last `advance`."""
    clearance: float
    min_clearance: float

    def __init__(self, robot: Robot, world: World, start: Pose, faults: WheelFaults = IDEAL.wheels) -> None:
        self._robot, self._exact = robot, ExactClearance(world, robot.footprint)
        self._wheels = SimulatedWheels(faults, robot.footprint)
        self.place(start)

    @property
    def collided(self) -> bool:
        """Whether it has touched anything since it was placed."""
        return self.min_clearance <= 0

    def place(self, pose: Pose) -> None:
        """Put it down somewhere, at rest."""
        self.pose, self.twist = Pose(*map(float, pose)), REST
        self.clearance = self.min_clearance = self._exact.at(self.pose)
        self._time, self._commands = 0.0, deque([(-math.inf, REST)])

    def command(self, twist: Twist) -> None:
        """Hold this twist until the next command. One that is not finite means stop."""
        self._commands.append((self._time + self._robot.latency, twist if math.isfinite(sum(twist)) else REST))

    def advance(self, seconds: float) -> None:
        """Move along one exact arc."""
        if seconds <= 0:
            return
        robot, twist = self._robot, self._answer(self._mean_command(seconds), seconds)
        self.twist = REST if self.collided else twist
        start, before = self.pose, self.clearance
        self.pose = start.advance(self.twist, seconds)
        self.clearance = self._exact.at(self.pose)
        travel = (abs(self.twist.v) + robot.footprint.lever * abs(self.twist.omega)) * seconds
        if (before + self.clearance - travel) / 2 < self.min_clearance:
            times = np.linspace(0, seconds, 2 + int(travel / (_SAMPLE * robot.footprint.reach)))
            between = self._exact.evaluate(np.array([start.advance(self.twist, time) for time in times.tolist()]))
            self.min_clearance = min(self.min_clearance, float(between.values.min()))

    def _answer(self, command: Twist, seconds: float) -> Twist:
        """The body's next twist. The limits bind the wheels, so a base that scrubs turns more slowly than they say."""
        robot, grip = self._robot, self._wheels.grip
        held, domega = Twist(self.twist.v, self.twist.omega / grip), robot.max_turn_accel * seconds
        v = _clip(command.v, -robot.max_reverse_speed, robot.max_speed)
        omega = _clip(command.omega, -robot.max_turn_rate, robot.max_turn_rate)
        v, omega = self._wheels.follow(held, Twist(v, omega), seconds)
        v = _clip(v, -self._fastest(-held.v, seconds), self._fastest(held.v, seconds))
        return Twist(v, grip * _clip(omega, held.omega - domega, held.omega + domega))

    def _fastest(self, v: float, seconds: float) -> float:
        """The highest forward speed that can follow `v`: it brakes while reversing, and accelerates from then on."""
        limits = self._robot.limits
        braking = _clip(-v / limits.decel, 0.0, seconds)
        return v + limits.decel * braking + limits.accel * (seconds - braking)

    def _mean_command(self, seconds: float) -> Twist:
        """The commands that reach the wheels in the next `seconds`, weighted by how long each holds."""
        begin, self._time, commands = self._time, self._time + seconds, self._commands
        while len(commands) > 1 and commands[1][0] <= begin + 1e-9:
            commands.popleft()
        v, omega = held = commands[0][1]
        for arrival, twist in list(commands)[1:]:
            share = (self._time - arrival) / seconds
            if share > 1e-6:
                v, omega, held = v + share * (twist.v - held.v), omega + share * (twist.omega - held.omega), twist
        return Twist(v, omega)


def _clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
