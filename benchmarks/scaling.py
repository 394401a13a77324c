"""Our step time against the horizon, the footprint's vertices and the number of obstacles."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure

from benchmarks.contest import drive
from benchmarks.report import Options, table
from benchmarks.yardstick import yardstick_ms
from lsb_cbf_controller.control.nlp import HORIZON
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Goal, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.navigator import CustomNavigator, Parts
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.generator import Case

_USUAL = {"horizon": HORIZON, "vertices": 16, "obstacles": 1000}
_SWEEPS = {"horizon": (4, HORIZON, 16, 32), "vertices": (4, 16, 64, 256), "obstacles": (100, 1000, 10_000, 100_000)}
_LANE = 0.5
"""Metres from the middle of the lane to the nearest pole's centre."""


def measure(options: Options) -> str:
    unit, rows = yardstick_ms(), []
    figure = Figure((10, 2.9), layout="constrained")
    for axes, (name, values) in zip(figure.subplots(1, 3, sharey=True), _SWEEPS.items(), strict=True):
        values = (_USUAL[name],) if options.quick else values
        times = np.array([_step_ms(**_USUAL | {name: value}) for value in values])
        rows += [
            [name.capitalize(), f"{value:,}", f"{p50:.2f}", f"{p99:.2f}", f"{p50 / unit:.2f}"]
            for value, (p50, p99) in zip(values, times, strict=True)
        ]
        axes.semilogx(values, times, "o-", label=["p50", "p99"])
        axes.set_xticks(values, [f"{value:,}" for value in values])
        axes.set_xlabel(name)
        axes.minorticks_off()
        axes.grid(alpha=0.25)
    figure.axes[0].set(ylabel="CPU time a step (ms)", ylim=(0, None))
    figure.axes[0].legend(frameon=False)
    picture = options.save(figure, "scaling", "Step time against horizon, vertices and obstacles")
    return f"{table(['Varied', 'To', 'Step p50 (ms)', 'p99 (ms)', 'p50 (yardsticks)'], rows)}\n\n{picture}"


def _step_ms(horizon: int, vertices: int, obstacles: int) -> np.ndarray:
    """A three-lobed robot winds along a lane through a field of poles. More poles make the same field denser."""
    angles = np.linspace(0, math.tau, vertices, endpoint=False)
    radii = 0.25 + 0.06 * np.cos(3 * angles)
    robot = Robot(Footprint(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])), 1.0, 0.5, 1.5, 1.0, 3.0)
    poles = np.random.default_rng(0).uniform((0, -2), (10, 2), (3 * obstacles, 2))
    poles = poles[np.abs(poles[:, 1] - 0.6 * np.sin(poles[:, 0])) > _LANE][:obstacles]
    world = World((-1, -2, 11, 2), circles=np.column_stack([poles, np.full(obstacles, 0.02)]))
    case = Case(robot, world, Pose(-0.5, 0, 0), (Goal(10.5, 0),))
    trip = drive(CustomNavigator(robot, world, Parts(horizon=horizon)), case)
    if not trip.reached:
        raise RuntimeError(f"horizon {horizon}, {vertices} vertices, {obstacles} obstacles: {trip.run.reason}")
    return np.percentile(trip.cpu_ms, [50, 99])
