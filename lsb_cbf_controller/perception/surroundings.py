"""What the robot knows about the space around it, and where it is in that: its map, and what its scans add."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from lsb_cbf_controller.clearance.body import point_travel
from lsb_cbf_controller.errors import InputError
from lsb_cbf_controller.estimation.estimate import Estimate
from lsb_cbf_controller.geometry.mover import NO_MOVERS
from lsb_cbf_controller.geometry.pose import XY, Array, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.geometry.zones import Zone, checked_zones
from lsb_cbf_controller.perception.chart import Chart
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.clouds.memory import MAX_VOXELS
from lsb_cbf_controller.perception.index import ObstacleIndex
from lsb_cbf_controller.perception.intake import Fix, Intake
from lsb_cbf_controller.perception.memory import MAX_POINTS
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.seen import SeenSpace
from lsb_cbf_controller.perception.sensors import MAX_SCANS
from lsb_cbf_controller.perception.zoning import Fences, SlowZones
from lsb_cbf_controller.robot.arcs import rollout
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.situation import Obstacles

__all__ = ["MAX_SCANS", "Fix", "Surroundings"]

_CRAWL, _FASTEST_CRAWL = 0.25, 0.25
"""The share of its top speed, and the m/s, at which the body's fastest point may go where no beam has been."""
_A_PERSON = 0.45
"""Metres around a leg within which all may be one person."""
_AT_HAND = 3.0
"""Reaches within which no obstacle is forgotten for another try."""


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
        self._index = ObstacleIndex(robot.footprint, self.chart.world, 3 * (MAX_POINTS + MAX_VOXELS) * lidar)
        self._zones_of_the_world: tuple[Zone, ...] = world.zones if world else ()
        self.set_zones(())
        self.forget()

    @property
    def obstacles(self) -> Obstacles:
        """All that is known to be in the way."""
        return self._index.obstacles

    @property
    def sensed(self) -> Array:
        """The tree of what scans and clouds have confirmed."""
        return self._index.sensed

    @property
    def scans(self) -> int:
        """How many scans and clouds have been taken in."""
        return self._intake.scans

    @property
    def bystanders(self) -> Array:
        """The discs (n, 5) of people who stand, and so may set off."""
        return self._intake.tracker.bystanders

    @property
    def has_looked(self) -> bool:
        """Whether a scan has been taken in."""
        return self.scans > 0

    @property
    def is_blind(self) -> bool:
        """Whether a lidar returns nothing from things that it should see."""
        return self._intake.sensors.is_blind

    @property
    def sees_behind(self) -> bool:
        """Whether reversing is as well watched as driving forward."""
        return not self.turn_to_see(math.pi)

    @property
    def fastest_reverse(self) -> float:
        """m/s that can be counted on. Where no lidar looks, reversing is mostly creeping."""
        return math.inf if self.sees_behind else self.crawl

    @property
    def fastest_slide(self) -> float:
        """The same, sideways."""
        return self.crawl if self.turn_to_see(math.pi / 2) or self.turn_to_see(-math.pi / 2) else math.inf

    @property
    def may_creep(self) -> bool:
        """Whether the robot may go on, at `crawl` m/s, where no beam has been."""
        return self._intake.sensors.is_any_lively and self.has_looked and self.seen.may_creep

    def update(self, here: Estimate, scans: Sequence[Scan | Cloud], given: Array | None = None) -> Fix:
        """One tick on. `given` is a new report of movers (n, 5), in the localiser's frame."""
        if scans and not self.has_lidar:
            raise InputError("a scan was given to a navigator without a lidar; make it with lidar=True")
        intake, now = self._intake, here.trail.now
        fix = intake.perceive(here, scans) if self.has_lidar else Fix(here.pose, (0.0, 0.0, 0.0))
        if given is not None:
            intake.given.replace(now, given, fix.pose.compose(here.pose.inverse()))
        self.movers = intake.movers(now)
        if self.fences.follow(fix.pose, self._robot.margin):
            self._index.set_fences(self.fences.tree)
        return fix

    def set_world(self, world: World | None) -> None:
        """Use another map, or none."""
        self.chart.set_world(world)
        self._index.set_world(self.chart.world)
        if (zones := world.zones if world else ()) != self._zones_of_the_world:
            self._zones_of_the_world = zones
            self.set_zones(self._other_zones)

    def set_zones(self, zones: Iterable[Zone]) -> None:
        """Heed these, beside the world's own."""
        self._other_zones = checked_zones(zones)
        footprint, every = self._robot.footprint, (*self._zones_of_the_world, *self._other_zones)
        self.fences, self.slow_zones = Fences(footprint, every), SlowZones(footprint, every)
        self._index.set_fences(self.fences.tree)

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
        self._intake = Intake(self._robot, self.chart, self.seen, self._index, tracks=self._tracks)
        self.movers = NO_MOVERS
        """The discs (n, 5) of what moves."""

    def reconsider(self, unseen_for: int = -1) -> None:
        """Drop what is not at hand and has not been hit for these ticks, so that a blocked way gets another look."""
        if self.has_looked and not self.is_blind:
            self._intake.forget(_AT_HAND * self._robot.footprint.reach, unseen_for)

    def scanned_without_people(self) -> Array | None:
        """The tree of what scans have confirmed, less whatever has moved or has legs; None if that is no less."""
        tree = self._intake.tree_without(np.vstack([self.movers, self.bystanders])[:, XY], _A_PERSON)
        return tree if len(tree) < len(self.sensed) else None

    def clearance(self, pose: Pose) -> float:
        """Exact clearance among the suspected obstacles."""
        return self._index.clearance(pose)

    def first_unseen(self, poses: Array) -> int:
        """The first of the poses (n, 3) that a lidar should have seen to be free, and has not; n if none."""
        if not self.has_lidar:
            return len(poses)
        return self.seen.first_unseen(poses) if self.has_looked else 0

    def is_known(self, pose: Pose, twists: Array) -> bool:
        """Whether twists (n, 3) from a pose stay in space that is known to be free, or may creep beyond it."""
        if not self.has_lidar or self.first_unseen(rollout((*pose,), twists)) == len(twists):
            return True
        return self.may_creep and point_travel(self._robot.footprint.packed, (*twists[0].tolist(),)) <= self.crawl

    def turn_to_see(self, bearing: float) -> float:
        """The least that the base has to turn for a lidar to look along a bearing; 0 if one does."""
        return self._intake.sensors.turn_to_see(bearing)
