"""A navigator and a simulator, put together as the flags ask."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.clearance.source import LocalFeed
from lsb_cbf_controller.geometry.pose import Goal, Pose, Tolerance
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.geometry.zones import Zone
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.paper.settings import PaperSettings
from lsb_cbf_controller.recording.blueprint import Blueprint, Services
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.hardware import Hardware
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.movers import ScriptedMover
from lsb_cbf_controller.sim.record import Run
from lsb_cbf_controller.sim.run import simulate
from lsb_cbf_controller.status import Step


@dataclass(frozen=True)
class Simulation:
    """One trip in the world `truth`, by a robot whose map is `known`."""

    robot: Robot
    truth: World
    movers: tuple[ScriptedMover, ...]
    known: World | None
    zones: tuple[Zone, ...]
    """Beside those of `known`."""
    start: Pose
    goals: list[Goal]
    model: LearnedClearance | None
    tolerance: Tolerance
    paper: PaperSettings | None
    time_limit: float
    pose_noise: float
    seed: int
    hardware: Hardware
    has_lidar: bool
    allow_unknown: bool
    guarded: bool
    patience: float
    record: Path | None

    def run(self, watch: Callable[[Step], None]) -> Run:
        with self._navigator() as navigator:
            if self.zones:
                navigator.set_zones(self.zones)
            return simulate(
                navigator,
                self.truth,
                self.start,
                self.goals,
                tolerance=self.tolerance,
                time_limit=self.time_limit,
                lidar=Lidar(self.truth) if self.has_lidar else None,
                hardware=self.hardware,
                movers=self.movers,
                pose_noise=self.pose_noise,
                seed=self.seed,
                watch=watch,
            )

    @contextmanager
    def _navigator(self) -> Iterator[Navigator]:
        options = {"lidar": self.has_lidar, "allow_unknown": self.allow_unknown, "patience": self.patience}
        blueprint = Blueprint(self.robot, self.known, options | {"guarded": self.guarded}, self.paper)
        services = Services(feed=LocalFeed(self.model) if self.model else None, model=self.model)
        if self.record is None:
            yield blueprint.build(services)
            return
        from lsb_cbf_controller.recording.recorder import Recorder

        with closing(Recorder(self.record, blueprint, services)) as recorder:
            yield recorder.navigator
