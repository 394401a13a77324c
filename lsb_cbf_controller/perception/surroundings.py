"""What the robot knows about the space around it, and where it is in that: its map, and what its scans add."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.clearance.body import point_travel
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.estimation.estimate import Estimate
from lsb_cbf_controller.geometry.mover import NO_MOVERS
from lsb_cbf_controller.geometry.pose import XY, Array, Pose, Triple, wrap
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.perception.alignment import Alignment
from lsb_cbf_controller.perception.beams import carry
from lsb_cbf_controller.perception.chart import Chart
from lsb_cbf_controller.perception.evidence import mark_mapped
from lsb_cbf_controller.perception.index import ObstacleIndex
from lsb_cbf_controller.perception.lidar import LidarReader, Sweep, is_usable
from lsb_cbf_controller.perception.memory import MAX_POINTS, ObstacleMemory
from lsb_cbf_controller.perception.movers.given import GivenMovers
from lsb_cbf_controller.perception.movers.tracker import MoverTracker
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.seen import SeenSpace
from lsb_cbf_controller.perception.silence import judge_silence
from lsb_cbf_controller.robot.arcs import rollout
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.situation import Obstacles

MAX_SCANS = 16
"""In one step; and as many lidars are told apart."""
_CRAWL, _FASTEST_CRAWL = 0.25, 0.25
"""The share of its top speed, and the m/s, at which the body's fastest point may go where no beam has been."""
_LIVELY_TICKS = 30
"""A lidar that has said nothing for this long is no ground for creeping, nor is its blindness one for braking."""
_A_PERSON = 0.45
"""Metres around a leg within which all may be one person."""
_AT_HAND = 3.0
"""Reaches within which no obstacle is forgotten for another try."""


class Fix(NamedTuple):
    """Where the robot is among its surroundings."""

    pose: Pose
    offset: Triple
    """That pose less the localiser's."""
    has_jumped: bool = False
    has_scanned: bool = False


class Surroundings:
    """One tree of the map's obstacles and the scanned ones, and where the lidar has looked."""

    def __init__(
        self, robot: Robot, world: World | None, *, lidar: bool, allow_unknown: bool = False, tracks: bool = True
    ) -> None:
        if allow_unknown and not lidar:
            raise InputError(
                "allow_unknown: it needs a lidar to find what the map has not seen; use one, or leave it out"
            )
        self._robot, self.has_lidar, self._tracks = robot, lidar, tracks
        self.crawl = min(_CRAWL * robot.max_speed, _FASTEST_CRAWL)
        self.chart, self.seen = Chart(robot.footprint, allow_unknown=allow_unknown), SeenSpace(robot)
        self.chart.set_world(world)
        self._index = ObstacleIndex(robot.footprint, self.chart.world, 3 * MAX_POINTS * lidar)
        self._tick = 0
        self.forget()

    @property
    def obstacles(self) -> Obstacles:
        """All that is known to be in the way."""
        return self._index.obstacles

    @property
    def has_looked(self) -> bool:
        """Whether a scan has been taken in."""
        return self.scans > 0

    @property
    def is_blind(self) -> bool:
        """Whether a lidar returns nothing from things that it should see."""
        return any(lidar.is_blind for lidar in self._lidars.values())

    @property
    def sees_behind(self) -> bool:
        """Whether reversing is as well watched as driving forward."""
        return not self.turn_to_see(math.pi)

    @property
    def fastest_reverse(self) -> float:
        """m/s that can be counted on. Where no lidar looks, reversing is mostly creeping."""
        return math.inf if self.sees_behind else self.crawl

    @property
    def may_creep(self) -> bool:
        """Whether the robot may go on, at `crawl` m/s, where no beam has been."""
        is_lively = any(self._tick - lidar.heard_at < _LIVELY_TICKS for lidar in self._lidars.values())
        return is_lively and self.has_looked and self.seen.may_creep

    def update(self, here: Estimate, scans: Sequence[Scan], given: Array | None = None) -> Fix:
        """One tick on. `given` is a new report of movers (n, 5), in the localiser's frame."""
        if scans and not self.has_lidar:
            raise InputError("a scan was given to a navigator without a lidar; make it with lidar=True")
        fix, now = self._perceive(here, scans) if self.has_lidar else Fix(here.pose, (0.0, 0.0, 0.0)), here.trail.now
        if given is not None:
            self._given.replace(now, given, fix.pose.compose(here.pose.inverse()))
        tracked, reported = self._tracker.movers(now), self._given.movers(now)
        self.movers = np.vstack([tracked, reported]) if len(reported) else tracked
        return fix

    @property
    def bystanders(self) -> Array:
        return self._tracker.bystanders

    def set_world(self, world: World | None) -> None:
        """Use another map, or none."""
        self.chart.set_world(world)
        self._index.set_world(self.chart.world)

    def amend(self, world: World, amended: World) -> None:
        """Use a map that was made from `world`, unless that has been replaced since."""
        if self.chart.world is world:
            self.chart.world = amended
            self._index.set_world(amended)

    def stand_at(self, pose: Pose) -> bool:
        """The robot is at rest here. Says whether the map had to make room for it."""
        has_made_room = self.has_lidar and self.chart.stand_at(pose)
        self._index.set_world(self.chart.world)
        return has_made_room

    def forget(self) -> None:
        """Drop all that scans have shown."""
        self._memory, self._alignment = ObstacleMemory(self._robot.footprint.reach), Alignment()
        self._lidars: dict[tuple[float, ...], LidarReader] = {}
        self._tracker, self._given = MoverTracker(), GivenMovers()
        self.movers = NO_MOVERS
        """The discs (n, 5) of what moves."""
        self.scans = 0
        """How many have been taken in."""
        self.chart.forget_sweeps()
        self._index.set_scanned(*self._memory.trees())

    def reconsider(self, unseen_for: int = -1) -> None:
        """Drop what is not at hand and has not been hit for these ticks, so that a blocked way gets another look."""
        if self.has_looked and not self.is_blind:
            pose = self._alignment.pose
            self._memory.forget(pose, _AT_HAND * self._robot.footprint.reach, self._tick - unseen_for)
            self.seen.restart(pose)
            self._index.set_scanned(*self._memory.trees())

    def scanned_without_people(self) -> Array | None:
        """The tree of what scans have confirmed, less whatever has moved or has legs; None if that is no less."""
        tree = self._memory.tree_without(np.vstack([self.movers, self.bystanders])[:, XY], _A_PERSON)
        return tree if len(tree) < len(self.obstacles.scanned) else None

    def clearance(self, pose: Pose) -> float:
        """Exact clearance among the suspected obstacles."""
        return self._index.clearance(pose)

    def first_unseen(self, poses: Array) -> int:
        """The first of the poses (n, 3) that a lidar should have seen to be free, and has not; n if none."""
        if not self.has_lidar:
            return len(poses)
        return self.seen.first_unseen(poses) if self.has_looked else 0

    def is_known(self, pose: Pose, twists: Array) -> bool:
        """Whether twists (n, 2) from a pose stay in space that is known to be free, or may creep beyond it."""
        if not self.has_lidar or self.first_unseen(rollout((*pose,), twists)) == len(twists):
            return True
        return self.may_creep and point_travel(self._robot.footprint.packed, *twists[0].tolist()) <= self.crawl

    def turn_to_see(self, bearing: float) -> float:
        """The least that the base has to turn for a lidar to look along a bearing; 0 if one does."""
        return min((lidar.turn_to_see(bearing) for lidar in self._lidars.values()), key=abs, default=0.0)

    def _perceive(self, here: Estimate, scans: Sequence[Scan]) -> Fix:
        self._tick += 1
        if (jump := self._alignment.follow(here)) is not None:
            for part in (self._memory, self.seen, self._tracker, self._given):
                part.move(jump)
            self.chart.forget_sweeps()
        sweeps = [sweep.beams for scan in scans if is_usable(scan) and (sweep := self._take_in(scan, here))]
        pose, told = self._alignment.pose, here.pose
        if sweeps:
            self.chart.note(sweeps, pose)
        if sweeps or jump:
            self._index.set_scanned(*self._memory.trees())
        self.seen.tread(pose)
        return Fix(pose, (pose.x - told.x, pose.y - told.y, wrap(pose.yaw - told.yaw)), bool(jump), bool(sweeps))

    def _take_in(self, scan: Scan, here: Estimate) -> Sweep | None:
        lidar, body, world = self._lidar_of(scan), self._robot.footprint.packed, self.chart.world
        sweep = lidar.read(scan, body, here.trail)
        if len(world.tree):
            self._alignment.lay(sweep.beams, world.tree)
        pose = self._alignment.pose
        carry(sweep.beams, (*pose,))
        lidar.is_blind = judge_silence(sweep.beams, self.obstacles.everything, world, lidar.trusted)
        if lidar.is_blind:
            return None
        if not self.has_looked:
            self.seen.restart(pose)
        self.scans += 1
        mark_mapped(sweep.beams, world.tree, self._memory.radius / 2 + 2 * here.noise)
        if self._tracks:
            self._tracker.update(lidar, sweep, pose.yaw, is_on_a_map=self._alignment.is_on_the_map)
        self._memory.update(sweep, self._tick, pose, body, self._tracker.wakes())
        self.seen.add(sweep)
        return sweep

    def _lidar_of(self, scan: Scan) -> LidarReader:
        """Lidars are told apart by where they sit and where they begin."""
        key = tuple(round(part, 1) for part in (*scan.mount, scan.angle_min))
        lidar = self._lidars.pop(key, None) or LidarReader()
        lidar.heard_at = self._tick
        others = [(name, other) for name, other in self._lidars.items() if self._tick - other.heard_at < _LIVELY_TICKS]
        self._lidars = dict([*others[1 - MAX_SCANS :], (key, lidar)])
        return lidar
