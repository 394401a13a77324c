"""`Navigator.follow` on a lawn-mower path with 0.4 m between its rows; and `spin` and `drive_straight`."""

from __future__ import annotations

import math

import numpy as np
import shapely

from benchmarks.bench import CART, SETUPS, Bench
from benchmarks.report import Options, table
from lsb_cbf_controller.geometry.pose import Pose
from lsb_cbf_controller.geometry.world import World

_ROWS, _LENGTH, _APART = 6, 4.0, 0.4
_ROW_END = 0.2
"""Metres at each end of a row that are no part of its straight."""
_ROOM = World((-1.2, -1.2, _LENGTH + 1.2, _ROWS * _APART + 0.8))
_ANGLE, _DISTANCE = 2.5 * math.pi, -0.5


def measure(options: Options) -> str:
    setups, time_limit = list(SETUPS)[: 1 if options.quick else None], 3.0 if options.quick else 200.0
    header = ["Robot", "Outcome", "Time (s)", "Off the straights, RMS / most (mm)", "Off anywhere (mm)"]
    header += ["Spin of 450°: error (°)", "Backing 0.5 m: error (mm)"]
    return table(header, [[setup, *_mow(setup, time_limit), *_manoeuvre(setup, time_limit)] for setup in setups])


def _mow(setup: str, time_limit: float) -> list[str]:
    path = [(x, row * _APART) for row in range(_ROWS) for x in (0.0, _LENGTH)[:: -1 if row % 2 else 1]]
    bench = Bench(CART, _ROOM, Pose(), setup)
    bench.navigator.follow(path)
    outcome, places = bench.finish(time_limit).state.value, np.array(bench.poses)[:, :2]
    off = 1e3 * shapely.distance(shapely.points(places), shapely.LineString(path))
    straights = off[np.abs(places[:, 0] - _LENGTH / 2) < _LENGTH / 2 - _ROW_END]
    spread = f"{math.sqrt((straights**2).mean()):.1f} / {straights.max():.1f}"
    return [outcome, f"{bench.machine.now:.1f}", spread, f"{off.max():.1f}"]


def _manoeuvre(setup: str, time_limit: float) -> list[str]:
    spun, backed = Bench(CART, _ROOM, Pose(), setup), Bench(CART, _ROOM, Pose(), setup)
    spun.navigator.spin(_ANGLE)
    backed.navigator.drive_straight(_DISTANCE, 0.15)
    outcomes = [bench.finish(time_limit).state.value for bench in (spun, backed)]
    turned = np.unwrap([pose.yaw for pose in spun.poses])[-1]
    errors = f"{math.degrees(abs(turned - _ANGLE)):.1f}", f"{1e3 * math.dist(backed.poses[-1].xy, (_DISTANCE, 0)):.0f}"
    return [error if outcome == "reached" else outcome for error, outcome in zip(errors, outcomes, strict=True)]
