"""The paper's experiment: one robot through the maze, under its controller and ours."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.clearance.source import LocalFeed
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import maze_trip, robot_file
from lsb_cbf_controller.geometry.pose import Array, Goal, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.learning.evaluation import Evaluation, evaluate_model
from lsb_cbf_controller.navigator import Navigator, fed_navigator
from lsb_cbf_controller.paper.figures import Panel
from lsb_cbf_controller.paper.navigator import paper_navigator
from lsb_cbf_controller.sim.record import Run
from lsb_cbf_controller.sim.run import simulate

_TIME_LIMIT = 180.0


@dataclass(frozen=True)
class Result:
    """What was measured for one robot."""

    robot: str
    evaluation: Evaluation
    runs: dict[tuple[str, bool], Run]
    """By controller, and by whether the guard was on."""
    solve_ms: Array
    """CPU time of each tick of the paper's guarded run. The solve is nearly all of it."""
    panel: Panel


def measure(
    name: str, maze: World, model_file: Path, seconds: float | None, show: Callable[[str, float], None]
) -> Result:
    """Given `seconds`, the paper's controller gets the paper's network, trained that long, in place of the file's."""
    robot, (start, goal) = load_robot(robot_file(name)), maze_trip(name)
    model = shipped = LearnedClearance(model_file)
    if seconds is not None:
        from lsb_cbf_controller.learning.training import train_model
        from lsb_cbf_controller.paper.recipe import PAPER

        def progress(stage: str, share: float) -> bool:
            show(f"{name}: {stage}", share)
            return True

        trained = train_model(maze, robot.footprint, seconds=seconds, recipe=PAPER, progress=progress)
        model = LearnedClearance(trained.content)
    show(f"{name}: driving", 0.0)
    evaluation, runs, ticks = evaluate_model(model, maze, robot.footprint), {}, {}
    for guarded in (True, False):
        navigators = {
            "paper": paper_navigator(robot, maze, model, guarded=guarded),
            "default": fed_navigator(robot, maze, LocalFeed(shipped), guarded=guarded),
        }
        for controller, navigator in navigators.items():
            runs[controller, guarded], ticks[controller, guarded] = _timed(navigator, maze, start, goal)
            show(f"{name}: driving", len(runs) / 4)
    paths = (runs[controller, True].trace[:, 1:4] for controller in ("paper", "default"))
    panel = Panel(name, robot.footprint, *evaluation.free, evaluation.errors, *paths)
    return Result(name, evaluation, runs, ticks["paper", True], panel)


def _timed(navigator: Navigator, maze: World, start: Pose, goal: Goal) -> tuple[Run, Array]:
    """A run, and its ticks in milliseconds of CPU time, which a busy machine does not stretch."""
    clock: list[float] = []
    run = simulate(
        navigator, maze, start, [goal], time_limit=_TIME_LIMIT, watch=lambda _: clock.append(time.thread_time())
    )
    return run, 1e3 * np.diff(clock)
