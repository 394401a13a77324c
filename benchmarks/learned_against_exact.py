"""Learned against exact clearance, as one scene's outlines grow from 100 to 100,000 edges."""

from __future__ import annotations

import math
import statistics
import time

import numpy as np
from matplotlib.figure import Figure

from benchmarks.report import Options, table
from lsb_cbf_controller.clearance.exact import ExactClearance
from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.clearance.source import ClearanceSource, LocalFeed
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import robot_file
from lsb_cbf_controller.geometry.pose import Array, Goal, Pose, Tolerance
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.learning.evaluation import evaluate_model
from lsb_cbf_controller.learning.training import train_model
from lsb_cbf_controller.navigator import fed_navigator
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.record import Run
from lsb_cbf_controller.sim.run import simulate

_BOUNDS, _START, _GOAL = (0, 0, 4.5, 2.6), Pose(0.35, 0.5, 1.0), Goal(4.15, 0.5)
_ROCKS = ((1.1, 0.55), (1.2, 2.05), (2.25, 1.3), (3.4, 0.55), (3.3, 2.05), (2.25, 0.1))
_BATCH = 10
_TRAINING_SECONDS = 10.0


def rocky_world(edges: int) -> World:
    """Six rocks. More edges show more of the same rough outline: octaves that halve in length and in height."""
    rng, angles = np.random.default_rng(0), np.linspace(0, math.tau, (edges - 4) // len(_ROCKS), endpoint=False)
    octaves, rocks = 3 * 2 ** np.arange(10), []
    for centre in _ROCKS:
        waves = np.sin(np.outer(angles, octaves) + rng.uniform(0, math.tau, len(octaves)))
        radii = 0.38 + waves @ (0.12 / octaves * (octaves < len(angles) / 3))
        rocks.append(centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))
    return World(_BOUNDS, rocks)


def measure(options: Options) -> str:
    robot, rows, times = load_robot(robot_file("cross")), [], []
    for edges in (100,) if options.quick else (100, 1_000, 10_000, 100_000):
        world = rocky_world(edges)
        trained = train_model(world, robot.footprint, seconds=0.1 if options.quick else _TRAINING_SECONDS)
        model = LearnedClearance(trained.content)
        figures = evaluate_model(model, world, robot.footprint, count=8000).figures()
        runs = [_drive(robot, world, feed) for feed in (None, LocalFeed(model))]
        sources = ExactClearance(world, robot.footprint), model
        micros = [_batch_micros(source, runs[0].trace[:, 1:4]) for source in sources]
        errors = "0", f"{figures['rmse'] * 1e3:.2f}; {figures['over_prediction_p99_9'] * 1e3:.1f}"
        for name, run, batch, error in zip(("exact", "learned"), runs, micros, errors, strict=True):
            rows.append([f"{len(world.edges):,}", name, f"{batch:.0f}", error, *_closed_loop(run)])
        times.append([len(world.edges), *micros])
    header = ["Edges", "Clearance", f"{_BATCH} poses (µs)", "RMSE; p99.9 over (mm)", "Outcome", "Least clearance (mm)"]
    picture = options.save(_plot(np.array(times)), "learned-against-exact", "Time a batch against the number of edges")
    return f"{table([*header, 'Learned radii', 'Step p50 (ms)'], rows)}\n\n{picture}"


def _drive(robot: Robot, world: World, feed: LocalFeed | None) -> Run:
    return simulate(fed_navigator(robot, world, feed), world, _START, [_GOAL], tolerance=Tolerance(), time_limit=60)


def _closed_loop(run: Run) -> list[str]:
    outcome, least = f"{run.outcome} in {run.trace[-1, 0]:.1f} s", f"{run.min_clearance * 1e3:.0f}"
    return [outcome, least, f"{run.learned_share:.0%}", f"{np.median(run.step_ms):.2f}"]


def _batch_micros(source: ClearanceSource, driven: Array) -> float:
    """The median over the batches that a drive asks for: neighbouring poses along it."""
    times = []
    for first in range(max(1, len(driven) - _BATCH)):
        batch, begun = driven[first : first + _BATCH].copy(), time.perf_counter()
        source.evaluate(batch)
        times.append(time.perf_counter() - begun)
    return 1e6 * statistics.median(times)


def _plot(times: Array) -> Figure:
    figure = Figure((6, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.loglog(times[:, 0], times[:, 1:], "o-", label=["exact", "learned"])
    axes.set(xlabel="edges in the world", ylabel=f"µs for {_BATCH} poses with gradients")
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    return figure
