"""From launch to ready, caches warm: the whole demo, and what a robot runs beside a base that is already up."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Sequence

import numpy as np

from benchmarks.report import Options, table
from benchmarks.ros_maze import DEMO, running_maze
from benchmarks.yardstick import yardstick_ms
from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.nodes.launching.graphs import GRAPHS
from lsb_cbf_controller.nodes.launching.starter import command_line

_DOMAIN = 52


def measure(options: Options) -> str:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    _launch(DEMO)  # fills the caches, Python's among them
    cores, count = os.sched_getaffinity(0), 1 if options.quick else 15
    rows = [
        _row("The demo: controller, server and simulator", DEMO, allowed, count) for allowed in (cores, {min(cores)})
    ]
    *_, simulator = GRAPHS["maze_sim"].nodes({"autostart": "false", "rviz": "false"})
    robot = ("navigation", "robot:=cross", f"map:={shipped.maze_file()}")
    model = f"model:={shipped.share_dir() / 'models' / 'maze_cross.onnx'}"
    with subprocess.Popen(command_line(simulator)) as base:
        try:
            _launch(robot)
            rows.append(_row("A robot's controller and server", (*robot, model), {min(cores)}, count))
            rows.append(_row("A robot's controller", robot, {min(cores)}, count))
        finally:
            base.terminate()
            os.sched_setaffinity(0, cores)
    return table(("Launched", "Cores", "Launches", "To ready: median", "Longest", "Yardstick"), rows)


def _row(name: str, arguments: Sequence[str], cores: set[int], count: int) -> tuple[object, ...]:
    os.sched_setaffinity(0, cores)
    seconds, yardsticks = zip(*[(_launch(arguments), yardstick_ms()) for _ in range(count)], strict=True)
    times = f"{np.median(seconds):.1f} s", f"{max(seconds):.1f} s", f"{np.median(yardsticks):.1f} ms"
    return name, len(cores), count, *times


def _launch(arguments: Sequence[str]) -> float:
    with running_maze(_DOMAIN, arguments) as maze:
        return maze.await_ready()
