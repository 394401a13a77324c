"""Twenty minutes in the maze on busy cores: random goals, cancels, pre-emptions, restarts of the clearance server."""

from __future__ import annotations

import os
import random
import signal
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from diagnostic_msgs.msg import DiagnosticArray
from lsb_cbf_msgs.msg import Status

from benchmarks.report import Options, table
from benchmarks.ros_maze import DEEP, DEMO, Maze, random_goal, running_maze
from benchmarks.ros_timing import busy_cores
from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.nodes.plumbing.messages import stamp_of

_DOMAIN = 51
_MINUTES = 20
_MAX_STALL = 0.25
"""Seconds. The simulated base brakes by itself after as long, as the guide advises."""
_LOST_AFTER = 120.0
"""Seconds without an outcome. The longest trip takes a fifth of this."""


class _Soak:
    def __init__(self, maze: Maze) -> None:
        self._maze, self._rng = maze, random.Random(0)
        self._nodes = maze.nodes()
        self._server = self._nodes.pop("clearance_server")
        self._server_command = self._server.cmdline()
        self._is_real_time = os.sched_getparam(self._nodes["controller"].pid).sched_priority > 0
        self._results: list[Any] = []
        self._memory: list[list[float]] = []
        self._tally: Counter[str] = Counter()
        self._least_clearance = np.inf
        maze.create_subscription(DiagnosticArray, "diagnostics", self._note_diagnostics, DEEP)
        self._last_status, self._longest_gap = maze.status, 0.0
        maze.on_status = self._note_status

    def run(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        try:
            while time.monotonic() < end:
                self._trip(self._rng.choice(["finish", "finish", "cancel", "replace", "restart"]))
                self._memory.append([time.monotonic(), *map(_private_megabytes, self._nodes.values())])
            self._trip("finish")
        finally:
            self._server.terminate()

    def rows(self) -> list[tuple[str, object]]:
        ended = [result.result().result for result in self._results if result is not None and result.done()]
        outcomes = Counter("replaced" if result.cause == "preempted" else result.outcome for result in ended)
        times, *sizes = np.array(self._memory).T
        marks = np.linspace(times[0], times[-1], 5)[1:]
        memory = [
            (
                f"{name}: private MB after each quarter",
                ", ".join(f"{size:.1f}" for size in np.interp(marks, times, series)),
            )
            for name, series in zip(self._nodes, sizes, strict=True)
        ]
        return [
            ("Goals", f"{len(self._results)}: " + ", ".join(f"{n} {name}" for name, n in outcomes.most_common())),
            *(("Stuck", result.reason) for result in ended if result.outcome == "stuck"),
            ("Goals with no outcome", len(self._results) - len(ended)),
            ("Controller's priority", "real-time" if self._is_real_time else "ordinary"),
            ("Ticks", f"{self._tally['ticks']:,}; {self._tally['missed']:,} missed"),
            ("Longest time between two ticks", f"{self._longest_gap:.2f} s, with `max_stall` at {_MAX_STALL:g} s"),
            ("Stops for a fault", self._tally["faults"]),
            ("Server restarts", self._tally["restarts"]),
            ("Ball radii from the server", f"{self._tally['learned'] / max(self._tally['balls'], 1):.0%}"),
            (
                "Contact",
                "yes" if self._tally["contact"] else f"none; least clearance {1e3 * self._least_clearance:.0f} mm",
            ),
            *memory,
        ]

    def _trip(self, kind: str) -> None:
        handle = self._maze.send(random_goal(self._rng))
        self._results.append(result := handle and handle.get_result_async())
        if result is None or (kind != "finish" and self._maze.wait(self._rng.uniform(0, 4), result.done)):
            return
        if kind == "cancel":
            handle.cancel_goal_async()
        elif kind == "restart":
            self._restart_server()
        if kind != "replace":
            self._maze.wait(_LOST_AFTER, result.done)

    def _restart_server(self) -> None:
        self._server.send_signal(self._rng.choice([signal.SIGKILL, signal.SIGTERM]))
        self._maze.wait(self._rng.uniform(0.5, 2))
        self._server = psutil.Popen([*self._server_command, "--log-level", "warn"])
        self._tally["restarts"] += 1

    def _note_status(self, status: Status) -> None:
        last, self._last_status = self._last_status, status
        gap = stamp_of(status.header) - stamp_of(last.header)
        self._longest_gap = max(self._longest_gap, gap)
        self._tally.update(
            ticks=1, missed=max(round(gap / TICK) - 1, 0), faults=int(bool(status.fault and not last.fault))
        )
        self._tally.update(balls=status.balls, learned=status.learned_balls)

    def _note_diagnostics(self, message: DiagnosticArray) -> None:
        for entry in message.status:
            if entry.name == "/simulator":
                self._tally["contact"] += entry.message == "contact"
                self._least_clearance = min(self._least_clearance, float(entry.values[0].value))


def _private_megabytes(process: psutil.Process) -> float:
    """Libraries, and the shared memory that DDS maps for each peer, are left out."""
    memory = process.memory_info()
    return (memory.rss - memory.shared) / 1e6


def _stalling_demo(folder: Path) -> list[str]:
    """The launch arguments for the cross with a `max_stall`, on a base that has that command timeout."""
    robot, parameters = folder / "cross.yaml", folder / "parameters.yaml"
    robot.write_text(f"{shipped.robot_file('cross').read_text('utf-8')}max_stall: {_MAX_STALL}\n", "utf-8")
    parameters.write_text(f"simulator: {{ros__parameters: {{command_timeout: {_MAX_STALL}}}}}\n", "utf-8")
    model = next(file for file in shipped.model_files() if file.stem == "maze_cross")
    return [*DEMO, f"robot:={robot}", f"model:={model}", f"params_file:={parameters}"]


def measure(options: Options) -> str:
    with tempfile.TemporaryDirectory() as folder, running_maze(_DOMAIN, _stalling_demo(Path(folder))) as maze:
        maze.await_ready()
        with busy_cores(os.cpu_count() or 1):
            soak = _Soak(maze)
            soak.run(10 if options.quick else 60 * _MINUTES)
    return table(("What", "Measured"), soak.rows())
