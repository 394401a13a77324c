"""Random outlines cross a hall of people who take no notice of them, with prediction and without."""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import numpy as np

from benchmarks.report import Options, table
from lsb_cbf_controller.navigator import CustomNavigator, Parts
from lsb_cbf_controller.sim.generator import random_crowd
from lsb_cbf_controller.sim.hardware import PRESETS
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.record import Run
from lsb_cbf_controller.sim.run import simulate

_SCENES, _PEOPLE = 20, 8
_HARDWARE = ("ideal", "hobby")
_FACTS = {"margin": 0.03, "latency": 0.05, "max_stall": 0.1}
_HEADER = (
    *("Hardware", "Prediction", "Reached", "Touched, moving", "Touched, standing", "Hit a wall", "Gave up"),
    *("Time to goal (s)", "Nearest person (m)", "Step p50 / p99 (ms)"),
)


def measure(options: Options) -> str:
    scenes, time_limit = (1, 0.5) if options.quick else (_SCENES, 60.0)
    rows = []
    for hardware, predicts in product(_HARDWARE, (True, False)):
        runs = [_drive(seed, hardware, predicts, time_limit) for seed in range(scenes)]
        rows.append([f"`{hardware}`", "on" if predicts else "off", *_outcomes(runs), *_figures(runs)])
    return table(_HEADER, rows)


def _drive(seed: int, hardware: str, predicts: bool, time_limit: float) -> Run:
    (robot, world, start, goals), people = random_crowd(seed, _PEOPLE)
    navigator = CustomNavigator(replace(robot, **_FACTS), world, Parts(predicts=predicts), lidar=True)
    senses = {"lidar": Lidar(world), "hardware": PRESETS[hardware], "seed": seed}
    return simulate(navigator, world, start, goals, time_limit=time_limit, movers=people, **senses)


def _outcomes(runs: list[Run]) -> list[object]:
    """Each run counts once."""
    reached, collided = (sum(run.outcome == outcome for run in runs) for outcome in ("reached", "collided"))
    touches = [run.traffic.touch.was_moving for run in runs if run.traffic.touch]
    counts = touches.count(True), touches.count(False), collided - len(touches), len(runs) - reached - collided
    return [f"{reached} of {len(runs)}", *counts]


def _figures(runs: list[Run]) -> list[str]:
    """The mean time and the median of the least distance are those of the runs that arrive."""
    steps = "{:.1f} / {:.1f}".format(*np.percentile(np.concatenate([run.step_ms for run in runs]), [50, 99]))
    if not (arrived := [run for run in runs if run.outcome == "reached"]):
        return ["-", "-", steps]
    time, room = np.mean([run.trace[-1, 0] for run in arrived]), np.median([r.traffic.min_clearance for r in arrived])
    return [f"{time:.1f}", f"{room:.2f}", steps]
