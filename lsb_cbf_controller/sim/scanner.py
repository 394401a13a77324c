"""A lidar on a moving base: where it sits, when it scans, and where each beam starts from."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence

import numpy as np
import shapely

from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Array, Pose
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.sim.echoes import reported
from lsb_cbf_controller.sim.hardware import LidarFaults
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.movers import ScriptedMover, nearest_ranges


class Scanner:
    """Gives an ideal lidar its faults, and shows it the movers. It sits above the body, and does not see it."""

    def __init__(
        self,
        lidar: Lidar,
        faults: LidarFaults,
        footprint: Footprint,
        rng: np.random.Generator,
        movers: Sequence[ScriptedMover] = (),
    ) -> None:
        self._lidar, self._faults, self._rng, self._movers = lidar, faults, rng, movers
        self.mount = Pose(faults.forward * _nose(footprint) if faults.forward else 0.0)
        """Where it sits on the base."""
        per_turn = max(round(lidar.beams * faults.density), 1)
        self._beams = np.arange(max(round(per_turn * faults.span / math.tau), 1))
        self._step, self._interval = math.tau / per_turn, faults.spins * faults.period / per_turn
        self._path: deque[tuple[float, Pose]] = deque()
        self._periods_given = -1

    def place(self, now: float, pose: Pose) -> None:
        """The base has been put here, as if it had always stood here."""
        self._path = deque([(now, pose)])

    def follow(self, now: float, pose: Pose) -> None:
        """The base has driven here."""
        self._path.append((now, pose))
        while len(self._path) > 1 and self._path[1][0] <= now - 2 * self._faults.period:
            self._path.popleft()

    def take(self) -> Scan | None:
        """The latest whole scan, unless it has been taken already."""
        (now, pose), period = self._path[-1], self._faults.period
        if self._faults == LidarFaults() and not self._movers:
            return self._lidar.scan(pose)
        if not period:
            return self._sweep(now)
        if (periods := math.floor(now / period + 1e-9)) == self._periods_given:
            return None
        self._periods_given = periods
        return self._sweep(min(periods * period, now))

    def _sweep(self, end: float) -> Scan:
        (now, _), first, range_max = self._path[-1], -self._faults.span / 2, self._lidar.range_max
        begin = end - self._interval * (len(self._beams) - 1)
        times = begin + self._interval * self._beams
        x, y, yaw = self._poses_at(times)
        origins = x + self.mount.x * np.cos(yaw), y + self.mount.x * np.sin(yaw)
        rays = np.column_stack([*origins, yaw + first + self._step * self._beams])
        true = np.minimum(self._lidar.ranges(rays), nearest_ranges(self._movers, rays, times, range_max))
        ranges = reported(true, self._faults, range_max, self._rng)
        return Scan(
            ranges, first, self._step, range_max, mount=self.mount, time_increment=self._interval, age=now - begin
        )

    def _poses_at(self, times: Array) -> list[Array]:
        """The base's x, y and yaw, each (n,)."""
        known, x, y, yaw = np.array([(time, *pose) for time, pose in self._path]).T
        return [np.interp(times, known, part) for part in (x, y, np.unwrap(yaw))]


def _nose(footprint: Footprint) -> float:
    """How far the body reaches along its x axis."""
    ahead = shapely.Polygon(footprint.outline).intersection(shapely.LineString([(0, 0), (2 * footprint.reach, 0)]))
    return max((x for x, _ in shapely.get_coordinates(ahead).tolist()), default=0.0)
