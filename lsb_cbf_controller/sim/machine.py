"""A whole simulated robot: its base, and the senses that ride on it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.base import SimulatedBase
from lsb_cbf_controller.sim.encounters import Encounters
from lsb_cbf_controller.sim.hardware import Hardware
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.localiser import SimulatedLocaliser
from lsb_cbf_controller.sim.movers import ScriptedMover
from lsb_cbf_controller.sim.scanner import Scanner
from lsb_cbf_controller.sim.stalls import missed_ticks


class Machine:
    """Each part draws from random numbers of its own, so that one fault does not change the others."""

    def __init__(
        self,
        robot: Robot,
        world: World,
        start: Pose,
        hardware: Hardware,
        lidar: Lidar | None,
        seed: int,
        movers: Sequence[ScriptedMover] = (),
    ) -> None:
        for_pose, for_lidar, for_stalls = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(3))
        self.base = SimulatedBase(robot, world, start, hardware.wheels)
        self.localiser = SimulatedLocaliser(hardware.pose, self.base.pose, for_pose)
        self.scanner = Scanner(lidar, hardware.lidar, robot.footprint, for_lidar, movers) if lidar else None
        self.encounters = Encounters(robot.footprint, movers)
        self.stalls = missed_ticks(hardware.stall_every, robot.max_stall, for_stalls)
        """For each tick, whether the computer misses it."""
        self.now = 0.0
        """Seconds since it was made, which is the time of the movers' scripts."""
        self.place(start)

    def place(self, pose: Pose) -> None:
        """Put it down somewhere, at rest, and tell it where."""
        self.base.place(pose)
        self.localiser.place(self.base.pose)
        self.encounters.place(self.now, self.base.pose)
        if self.scanner:
            self.scanner.place(self.now, self.base.pose)

    def advance(self, seconds: float) -> None:
        """Let time pass."""
        if seconds <= 0:
            return
        start = self.base.pose
        self.base.advance(seconds)
        self.encounters.follow(self.now, start, self.base.twist, seconds)
        self.now += seconds
        self.localiser.follow(self.base.pose, self.base.twist, seconds)
        if self.scanner:
            self.scanner.follow(self.now, self.base.pose)
