"""Takes in scans and clouds, stage by stage, and keeps all that they have shown."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.estimation.estimate import Estimate
from lsb_cbf_controller.geometry.pose import Array, Pose, Triple, wrap
from lsb_cbf_controller.perception.alignment import Alignment
from lsb_cbf_controller.perception.beams import carry
from lsb_cbf_controller.perception.chart import Chart
from lsb_cbf_controller.perception.clouds.cloud import Cloud, can_be_placed
from lsb_cbf_controller.perception.clouds.memory import CloudMemory
from lsb_cbf_controller.perception.evidence import mark_mapped
from lsb_cbf_controller.perception.index import ObstacleIndex
from lsb_cbf_controller.perception.lidar import LidarReader, Sweep, is_usable
from lsb_cbf_controller.perception.memory import ObstacleMemory
from lsb_cbf_controller.perception.movers.given import GivenMovers
from lsb_cbf_controller.perception.movers.tracker import MoverTracker
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.perception.seen import SeenSpace
from lsb_cbf_controller.perception.sensors import Sensors
from lsb_cbf_controller.perception.silence import judge_silence
from lsb_cbf_controller.robot.facts import Robot


class Fix(NamedTuple):
    """Where the robot is among its surroundings."""

    pose: Pose
    offset: Triple
    """That pose less the localiser's."""
    has_jumped: bool = False
    has_scanned: bool = False


class Intake:
    """It writes to the chart, the seen space and the index that it is given. A new one knows nothing."""

    def __init__(self, robot: Robot, chart: Chart, seen: SeenSpace, index: ObstacleIndex, *, tracks: bool) -> None:
        self._robot, self._chart, self._seen, self._index, self._tracks = robot, chart, seen, index, tracks
        self._memory, self._cloud_memory = ObstacleMemory(robot.footprint.reach), CloudMemory(robot.footprint.reach)
        self._alignment, self.tracker = Alignment(), MoverTracker()
        self.sensors, self.given = Sensors(), GivenMovers()
        self.scans = 0
        """How many scans and clouds have been taken in."""
        chart.forget_sweeps()
        self._publish()

    def perceive(self, here: Estimate, scans: Sequence[Scan | Cloud]) -> Fix:
        """One tick on. Scans go first, so that clouds are placed by the pose that they have corrected."""
        self.sensors.tick += 1
        if (jump := self._alignment.follow(here)) is not None:
            for part in (self._memory, self._cloud_memory, self._seen, self.tracker, self.given):
                part.move(jump)
            self._chart.forget_sweeps()
        taken = [self._take_scan(one, here) for one in scans if not isinstance(one, Cloud) and is_usable(one)]
        taken += [self._take_cloud(one, here) for one in scans if isinstance(one, Cloud) and can_be_placed(one)]
        sweeps, pose, told = [sweep.beams for sweep in taken if sweep], self._alignment.pose, here.pose
        if sweeps:
            self._chart.note(sweeps, pose)
        if taken or jump:
            self._publish()
        self._seen.tread(pose)
        return Fix(pose, (pose.x - told.x, pose.y - told.y, wrap(pose.yaw - told.yaw)), bool(jump), bool(sweeps))

    def movers(self, now: float) -> Array:
        """The discs (n, 5) of what has been tracked, and of what has been reported."""
        tracked, reported = self.tracker.movers(now), self.given.movers(now)
        return np.vstack([tracked, reported]) if len(reported) else tracked

    def forget(self, beyond: float, unseen_for: int) -> None:
        """Drop what is further than `beyond` metres and has not been hit for these ticks, and all seen space."""
        pose = self._alignment.pose
        for memory in (self._memory, self._cloud_memory):
            memory.forget(pose, beyond, self.sensors.tick - unseen_for)
        self._seen.restart(pose)
        self._publish()

    def tree_without(self, places: Array, within: float) -> Array:
        """The tree of all that is confirmed, and not within a distance of any of the places (n, 2)."""
        return np.vstack([memory.tree_without(places, within) for memory in (self._memory, self._cloud_memory)])

    def _take_scan(self, scan: Scan, here: Estimate) -> Sweep | None:
        lidar, body = self.sensors.of_scan(scan), self._robot.footprint.packed
        sweep = lidar.read(scan, body, here.trail)
        pose = self._lay(sweep, corrects=True)
        known, wakes = self._index.in_the_plane, self.tracker.wakes()
        lidar.is_blind = judge_silence(sweep.beams, known, self._chart.world, lidar.trusted, wakes)
        if lidar.is_blind:
            return None
        self._note(lidar, sweep, here, tracks=self._tracks)
        self._memory.update(sweep, self.sensors.tick, pose, body, self.tracker.wakes())
        return sweep

    def _take_cloud(self, cloud: Cloud, here: Estimate) -> Sweep:
        """A planar lidar is the better judge of the pose and of what moves. Without one, the cloud's sweep does."""
        reader, memory, tick = self.sensors.of_cloud(cloud), self._cloud_memory, self.sensors.tick
        stands_in = not self.sensors.has_planar_lidar
        view, sweep = reader.read_cloud(cloud, self._robot, here.trail)
        pose = self._lay(sweep, corrects=stands_in)
        self._note(reader, sweep, here, tracks=self._tracks and stands_in)
        view = view.carried(pose)
        fresh = memory.place(view, tick, self._chart.world.tree, here.noise, self.movers(sweep.began))
        memory.update(view, fresh, tick, pose, self._robot.footprint.packed, self.tracker.wakes())
        return sweep

    def _lay(self, sweep: Sweep, *, corrects: bool) -> Pose:
        """Bring a sweep from the base's frame onto the map. Returns the pose that puts it there."""
        if corrects and len(walls := self._chart.world.tree):
            self._alignment.lay(sweep.beams, walls)
        carry(sweep.beams, (*self._alignment.pose,))
        return self._alignment.pose

    def _note(self, reader: LidarReader, sweep: Sweep, here: Estimate, *, tracks: bool) -> None:
        """Mark a sweep's hits on the map and on movers, and the space that it has seen."""
        pose = self._alignment.pose
        if not self.scans:
            self._seen.restart(pose)
        self.scans += 1
        mark_mapped(sweep.beams, self._chart.world.tree, self._memory.radius / 2 + 2 * here.noise)
        if tracks:
            self.tracker.update(reader, sweep, pose.yaw, is_on_a_map=self._alignment.is_on_the_map)
        self._seen.add(sweep)

    def _publish(self) -> None:
        self._index.set_scanned(self._memory.trees(), self._cloud_memory.trees())
