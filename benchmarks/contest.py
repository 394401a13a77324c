"""The three controllers on the same trips: same planner, same route, same limits, same true footprint."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.mppi import MppiController, Tuning
from benchmarks.report import table
from benchmarks.yardstick import yardstick_ms
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.navigator import CustomNavigator, Navigator, Parts
from lsb_cbf_controller.paper.navigator import paper_navigator
from lsb_cbf_controller.paper.settings import PaperSettings
from lsb_cbf_controller.paper.unaided import UnaidedMission
from lsb_cbf_controller.sim.generator import Case
from lsb_cbf_controller.sim.record import Run
from lsb_cbf_controller.sim.run import simulate

TIME_LIMIT = 90.0
_PAPER_SETTINGS = PaperSettings(target_speed=0.6, clearance_weight=20.0, turn_first=True, route_tolerance=0.005)
"""The best that we found on other worlds than those compared. With the maze's settings it reached no goal here."""
_PAPER_SPEED = 0.4
"""The most that its target speed is of the robot's top speed."""

Entrant = Callable[[Case], Navigator]


def ours(case: Case) -> Navigator:
    return Navigator(case.robot, case.world)


def paper(case: Case) -> Navigator:
    """Exact clearance stands in for its network, so it suffers no prediction error."""
    settings = replace(
        _PAPER_SETTINGS, target_speed=min(_PAPER_SETTINGS.target_speed, _PAPER_SPEED * case.robot.max_speed)
    )
    return paper_navigator(case.robot, case.world, None, settings=settings, guarded=False)


def mppi(case: Case, tuning: Tuning = Tuning()) -> Navigator:  # noqa: B008
    parts = Parts(MppiController(case.robot, tuning), guarded=False, mission=UnaidedMission, horizon=tuning.horizon)
    return CustomNavigator(case.robot, case.world, parts)


ENTRANTS: dict[str, Entrant] = {"Ours": ours, "MPPI": mppi, "The paper's": paper}


@dataclass(frozen=True)
class Result:
    """One controller's trip."""

    case: Case
    run: Run
    cpu_ms: np.ndarray
    """This thread's CPU time a tick, which holds on a busy machine."""

    @property
    def reached(self) -> bool:
        return self.run.outcome == "reached"

    @property
    def seconds(self) -> float:
        return float(self.run.trace[-1, 0])

    @property
    def keeps_margin(self) -> bool:
        return self.run.min_clearance >= self.case.robot.margin - 1e-6

    @property
    def jerk(self) -> float:
        """The RMS change in acceleration a tick, as a share of the limits: 0 is perfectly smooth."""
        limits = self.case.robot.max_accel, self.case.robot.max_turn_accel
        return float(np.sqrt(np.mean(np.diff(self.run.trace[:, 4:6] / limits / TICK, 2, axis=0) ** 2)))


def drive(navigator: Navigator, case: Case, time_limit: float = TIME_LIMIT) -> Result:
    """One trip, timing each `Navigator.step` after the first, which plans."""
    step, times = navigator.step, []

    def timed(*arguments):  # type: ignore[no-untyped-def]
        begun = time.thread_time()
        answer = step(*arguments)
        times.append(time.thread_time() - begun)
        return answer

    navigator.step = timed  # type: ignore[method-assign]
    run = simulate(navigator, case.world, case.start, case.goals, time_limit=time_limit)
    return Result(case, run, 1e3 * np.array(times[1:] or times))


def compare(cases: Sequence[Case], time_limit: float = TIME_LIMIT) -> tuple[str, dict[str, list[Result]]]:
    """The table, and the trips behind it. The controllers take turns, so a change in load falls on all alike."""
    results: dict[str, list[Result]] = {name: [] for name in ENTRANTS}
    yardsticks = [yardstick_ms()]
    for case in cases:
        for name, entrant in ENTRANTS.items():
            results[name].append(drive(entrant(case), case, time_limit))
    unit = float(np.mean([*yardsticks, yardstick_ms()]))
    header = ["Controller", "Reached", "Contacts", "Below margin", "Time to goal (s)", "Ours, same trips (s)"]
    header += ["Least clearance (mm)", "Jerk", "Step p50 (ms)", "p99 (ms)", "p50 (yardsticks)"]
    rows = [[name, *_figures(trips, results["Ours"], unit)] for name, trips in results.items()]
    return f"{table(header, rows)}\n\nOne yardstick was {unit:.2f} ms.", results


def _figures(trips: list[Result], ours: list[Result], unit: float) -> list[object]:
    both = [(trip.seconds, own.seconds) for trip, own in zip(trips, ours, strict=True) if trip.reached and own.reached]
    p50, p99 = np.percentile(np.concatenate([trip.cpu_ms for trip in trips]), [50, 99])
    return [
        f"{sum(trip.reached for trip in trips)} of {len(trips)}",
        sum(trip.run.outcome == "collided" for trip in trips),
        sum(not trip.keeps_margin for trip in trips),
        *([f"{seconds:.1f}" for seconds in np.mean(both, axis=0)] if both else ["-", "-"]),
        f"{1e3 * max(0.0, min(trip.run.min_clearance for trip in trips)):.1f}",
        f"{np.mean([trip.jerk for trip in trips]):.2f}",
        f"{p50:.2f}",
        f"{p99:.2f}",
        f"{p50 / unit:.2f}",
    ]
