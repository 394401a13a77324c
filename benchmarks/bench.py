"""A navigator on simulated hardware, a tick at a time, with Shapely to judge where it went."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np
import shapely

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import TICK, Array, Pose, Twist
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.hardware import PRESETS
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.machine import Machine
from lsb_cbf_controller.status import Step

CART = Robot(Footprint([(0.35, 0.25), (-0.35, 0.25), (-0.35, -0.25), (0.35, -0.25)]), 0.9, 0.4, 1.6, 1.1, 3.0)
SETUPS = {
    "Map, no lidar": ("ideal", True, False),
    "Lidar, no map": ("ideal", False, True),
    **{f"`{name}`, map and lidar": (name, True, True) for name in PRESETS if name != "ideal"},
}
"""The hardware, and whether the robot has the map and a lidar."""
_DELAYS = {"latency": 0.05, "max_stall": 0.1}
_SAMPLES = 3
"""Poses a tick that are judged."""


class Bench:
    """Give its `navigator` work, and `tick`."""

    def __init__(self, robot: Robot, world: World, start: Pose, setup: str, seed: int = 0) -> None:
        hardware, has_map, has_lidar = SETUPS[setup]
        self.robot, self._world = robot if hardware == "ideal" else replace(robot, **_DELAYS), world
        self.machine = Machine(self.robot, world, start, PRESETS[hardware], Lidar(world) if has_lidar else None, seed)
        self.navigator = Navigator(self.robot, world if has_map else None, lidar=has_lidar)
        self.step = Step()
        self.step_seconds: list[float] = []
        self.poses: list[Pose] = [start]

    def tick(self, stick: Twist | None = None) -> Step:
        machine, localiser, before = self.machine, self.machine.localiser, self.machine.base.pose
        if not next(machine.stalls):
            scan, odometry = (
                machine.scanner and machine.scanner.take(),
                None if localiser.is_exact else localiser.odometry,
            )
            begun = time.process_time()
            if stick is not None:
                self.navigator.steer(stick)
            self.step = self.navigator.step(machine.now, localiser.pose, localiser.twist, scan, odometry)
            self.step_seconds.append(time.process_time() - begun)
            machine.base.command(self.step.command)
        machine.advance(TICK)
        self.poses += [before.advance(machine.base.twist, TICK * (k + 1) / _SAMPLES) for k in range(_SAMPLES)]
        return self.step

    def hold(self, stick: Twist | None, seconds: float) -> None:
        for _ in range(round(seconds / TICK)):
            self.tick(stick)

    def finish(self, time_limit: float) -> Step:
        """The outcome, or the step at the time limit."""
        while self.machine.now < time_limit and (self.tick().state.active or not self.step_seconds):
            pass
        return self.step

    def clearances(self) -> Array:
        """At each of the poses, by Shapely; 0 or less in contact."""
        world, footprint = self._world, self.robot.footprint
        corners = np.array([pose.transform(footprint.vertices) for pose in self.poses])
        bodies = shapely.points(corners[:, 0]) if footprint.radius else shapely.polygons(corners)
        assert world.extent is not None
        solids = [shapely.box(*world.extent).exterior, *map(shapely.Polygon, world.polygons)]
        solids += [shapely.Point(x, y).buffer(radius, 32) for x, y, radius in world.circles]
        _, gaps = shapely.STRtree(solids).query_nearest(bodies, return_distance=True, all_matches=False)
        return np.asarray(gaps - footprint.radius)
