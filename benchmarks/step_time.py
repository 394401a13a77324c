"""A whole control step and the first plan, in yardsticks; and where the step's time goes."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from benchmarks.report import Options, table
from benchmarks.yardstick import yardstick_ms
from lsb_cbf_controller import Navigator, Pose, World, load_robot, load_world
from lsb_cbf_controller.clearance.fingerprint import fingerprint
from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.clearance.source import LocalFeed
from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.navigator import fed_navigator
from lsb_cbf_controller.sim.generator import Case, random_case, random_crowd
from lsb_cbf_controller.sim.lidar import Lidar
from lsb_cbf_controller.sim.movers import ScriptedMover
from lsb_cbf_controller.sim.run import simulate

_PARTS = {
    "Pose": "_estimator.update",
    "Scan": "_surroundings.update",
    "Reference": "_trip.situation",
    "Balls": "_controller._balls.measure",
    "Network": "_controller._balls.prefetch",
    "NLP": "_controller._nlp.solve",
    "Guard": "_guard.admit",
    "Report": "_report",
}
"""Each part, and the navigator's method that does it."""


def measure(options: Options) -> str:
    maze, clutter = _maze_trips(), [random_case(seed) for seed in range(1 if options.quick else 12)]
    models = {model.fingerprint: model for model in map(LearnedClearance, shipped.model_files())}

    def with_model(case: Case) -> Navigator:
        model = models[fingerprint(case.world, case.robot.footprint)]
        return fed_navigator(case.robot, case.world, LocalFeed(model))

    def with_map(case: Case) -> Navigator:
        return Navigator(case.robot, case.world)

    results = {
        "Maze, with its models": _drive(maze, with_model),
        "Random clutter": _drive(clutter, with_map),
        "The same, with a 720-beam scan a tick": _drive(
            clutter, lambda c: Navigator(c.robot, c.world, lidar=True), True
        ),
        "The same, with the scan and no map": _drive(clutter, lambda c: Navigator(c.robot, lidar=True), True),
        "A hall with 20 people, and the scan": _drive_among_people(1 if options.quick else 12),
        "Maze as a map of 1 million cells": _drive([_on_tiled_map(maze[0], 1)], with_map),
        "The same, tiled to 10 million": _drive([_on_tiled_map(maze[0], 2 if options.quick else 10)], with_map),
    }
    header = ["Scene", "Step p50 (ms)", "p50 (yardsticks)", "p99 (yardsticks)", "First plan, median (yardsticks)"]
    speeds = table(header, [[name, *figures] for name, (figures, _) in results.items()])
    profile = table(
        ["Mean µs a step", *_PARTS, "All else"], [[name, *parts] for name, (_, parts) in results.items()][:5]
    )
    return f"{speeds}\n\n{profile}"


def _maze_trips() -> list[Case]:
    maze, trips = load_world(shipped.maze_file()), []
    for name in ("cross", "rectangle", "triangle"):
        start, goal = shipped.maze_trip(name)
        trips.append(Case(load_robot(shipped.robot_file(name)), maze, start, (goal,)))
    return trips


def _on_tiled_map(case: Case, tiles: int) -> Case:
    """The trip on a 5 mm occupancy grid of its world, repeated along x."""
    x, y = np.meshgrid(*[(np.arange(1000) + 0.5) * 0.005] * 2)
    solid = shapely.contains_xy(shapely.union_all([shapely.Polygon(corners) for corners in case.world.polygons]), x, y)
    for centre_x, centre_y, radius in case.world.circles:
        solid |= np.hypot(x - centre_x, y - centre_y) < radius
    solid[:, -1] = True
    return case._replace(world=World.from_grid(np.tile(100 * solid.astype(np.int8), tiles), 0.005, Pose()))


def _drive_among_people(scenes: int) -> tuple[list[str], list[str]]:
    crowds = dict(random_crowd(seed, 20) for seed in range(scenes))
    return _drive(list(crowds), lambda case: Navigator(case.robot, case.world, lidar=True), True, crowds)


def _drive(
    cases: Sequence[Case],
    make: Callable[[Case], Navigator],
    scans: bool = False,
    crowds: Mapping[Case, Sequence[ScriptedMover]] | None = None,
) -> tuple[list[str], list[str]]:
    """The figures of these trips, and their profile."""
    units, runs, spent = [yardstick_ms()], [], defaultdict[str, float](float)
    for case in cases:
        navigator = make(case)
        for part, path in _PARTS.items():
            _time(navigator, path, part, spent)
        lidar, people = Lidar(case.world) if scans else None, crowds[case] if crowds else ()
        runs.append(simulate(navigator, *case[1:], lidar=lidar, movers=people, time_limit=40))
        units.append(yardstick_ms())
    # The machine's speed drifts within seconds, so each trip is held against the yardsticks before and after it.
    paced = list(zip(runs, np.convolve(units, [0.5, 0.5], "valid"), strict=True))
    steps = np.concatenate([run.step_ms for run in runs])
    p50, p99 = np.percentile(np.concatenate([run.step_ms / unit for run, unit in paced]), [50, 99])
    parts = [1e6 * spent[part] / len(steps) for part in _PARTS]
    plan = np.median([run.plan_ms / unit for run, unit in paced])
    figures = [f"{np.median(steps):.2f}", f"{p50:.3f}", f"{p99:.2f}", f"{plan:.1f}"]
    return figures, [f"{part:.0f}" for part in (*parts, 1e3 * steps.mean() - sum(parts))]


def _time(owner: Any, path: str, part: str, spent: dict[str, float]) -> None:
    *owners, name = path.split(".")
    for step in owners:
        owner = getattr(owner, step)
    method = getattr(owner, name)

    def timed(*arguments: Any, **options: Any) -> Any:
        begun = time.perf_counter()
        answer = method(*arguments, **options)
        spent[part] += time.perf_counter() - begun
        return answer

    setattr(owner, name, timed)
