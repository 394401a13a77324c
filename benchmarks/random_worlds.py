"""Random outlines in random worlds that are drivable by construction: how many does it finish?"""

from __future__ import annotations

import numpy as np

from benchmarks.report import Options, table
from benchmarks.yardstick import yardstick_ms
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.sim.generator import random_case
from lsb_cbf_controller.sim.run import simulate

_CASES = {"differential": 500, "omni": 200, "car": 200}


def measure(options: Options) -> str:
    header = [
        "Drive",
        "Reached",
        "Contacts",
        "Below margin",
        "Guard stepped in",
        "Time to goal: mean (s)",
        "Longest (s)",
    ]
    misses: list[str] = []
    rows = [_row(drive, 1 if options.quick else count, misses) for drive, count in _CASES.items()]
    return "\n\n".join(filter(None, [table([*header, "Step p50 (yardsticks)"], rows), "\n".join(misses)]))


def _row(drive: str, count: int, misses: list[str]) -> list[object]:
    runs, below, steps = [], 0, []
    for seed in range(count):
        robot, world, start, goals = random_case(seed, drive=drive)
        runs.append(run := simulate(Navigator(robot, world), world, start, goals, time_limit=120))
        below += run.min_clearance < robot.margin
        if run.outcome != "reached":
            misses.append(f"- {drive}, seed {seed}: {run.outcome}: {run.reason}")
        if seed % 10 == 0:
            steps.append(np.median(run.step_ms) / yardstick_ms())
    seconds = [run.trace[-1, 0] for run in runs if run.outcome == "reached"]
    contacts, guarded = sum(run.outcome == "collided" for run in runs), sum(run.guard_interventions > 0 for run in runs)
    figures = f"{np.mean(seconds):.1f}", f"{max(seconds):.1f}", f"{np.median(steps):.2f}"
    return [drive, f"{len(seconds)} of {count}", contacts, below, f"{guarded} trips", *figures]
