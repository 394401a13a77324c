"""The simulator's hardware presets on the same trips, with a map and without: who arrives, and how much later?"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from benchmarks.report import Options, table
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.sim.generator import Case, random_case
from lsb_cbf_controller.sim.hardware import PRESETS
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.record import Run
from lsb_cbf_controller.sim.run import simulate

_CASES = 16
_LENGTHS, _SPARE = (0.3, 0.9), (0.15, 0.3)
"""The presets' errors are centimetres whatever the robot's size, so these are indoor robots with that much room."""
_FACTS = {"margin": 0.03, "latency": 0.05, "max_stall": 0.1}
_MAPS = {"known": True, "none": False}


def measure(options: Options) -> str:
    cases = [_case(seed) for seed in range(1 if options.quick else _CASES)]
    time_limit, rows, misses = 0.5 if options.quick else 120.0, [], []
    for told, has_map in _MAPS.items():
        runs = {
            name: [_drive(case, seed, name, has_map, time_limit) for seed, case in enumerate(cases)] for name in PRESETS
        }
        for name, own in runs.items():
            rows.append([f"`{name}`", told, *_figures(own, runs["ideal"])])
            misses += [
                f"- Seed {seed}, `{name}`, map {told}: {run.outcome}: {run.reason}"
                for seed, run in enumerate(own)
                if run.outcome != "reached"
            ]
    header = ["Hardware", "Map", "Reached", "Contacts", "Least clearance (mm)", "Time to goal (s)", "Ratio to ideal"]
    return "\n\n".join(filter(None, [table(header, rows), "\n".join(misses)]))


def _case(seed: int) -> Case:
    case = random_case(seed, _LENGTHS, _SPARE)
    return case._replace(robot=replace(case.robot, **_FACTS))


def _drive(case: Case, seed: int, hardware: str, has_map: bool, time_limit: float) -> Run:
    robot, world, start, goals = case
    navigator, faults = Navigator(robot, world if has_map else None, lidar=True), PRESETS[hardware]
    return simulate(
        navigator, world, start, goals, time_limit=time_limit, lidar=Lidar(world), hardware=faults, seed=seed
    )


def _figures(runs: list[Run], ideal: list[Run]) -> list[object]:
    """Times are means over the trips that both these runs and the ideal ones finish."""
    pairs = [pair for pair in zip(runs, ideal, strict=True) if all(run.outcome == "reached" for run in pair)]
    own, best = (sum(float(pair[side].trace[-1, 0]) for pair in pairs) for side in (0, 1))
    return [
        f"{sum(run.outcome == 'reached' for run in runs)} of {len(runs)}",
        sum(run.outcome == "collided" for run in runs),
        f"{1e3 * max(0.0, np.min([run.min_clearance for run in runs])):.0f}",
        *([f"{own / len(pairs):.1f}", f"{own / best:.2f}"] if pairs else ["-", "-"]),
    ]
