"""The nodes on the maze: CPU, memory, and how punctual commands are while a core is kept busy."""

from __future__ import annotations

import itertools
import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import psutil
from geometry_msgs.msg import Twist

from benchmarks.report import Options, table
from benchmarks.ros_maze import DEEP, Maze, megabytes, random_goal, running_maze
from lsb_cbf_controller.geometry.pose import TICK, Goal

_DOMAIN = 50
_ON_TIME = 0.010
PUNCTUALITY = (
    "Commands",
    f"Sent within {1e3 * _ON_TIME:g} ms",
    "Sent: median, p99.9, longest",
    "Delivered",
    "Stolen time",
)


def measure(options: Options) -> str:
    with running_maze(_DOMAIN) as maze:
        maze.await_ready()
        maze.wait(2)
        nodes = maze.nodes()
        with cpu_shares(nodes) as idle:
            maze.wait(1 if options.quick else 10)
        controller, timing = nodes["controller"].pid, []
        with cpu_shares(nodes) as driving, busy_cores(1):
            if os.sched_getparam(controller).sched_priority:
                timing.append(("Real-time", *punctuality(maze, 3 if options.quick else 180, _random_goals())))
                os.sched_setscheduler(controller, os.SCHED_OTHER | os.SCHED_RESET_ON_FORK, os.sched_param(0))
            timing.append(("Ordinary", *punctuality(maze, 3 if options.quick else 60, _random_goals())))
        loads = [
            (name, f"{megabytes(node):.0f} MB", *(f"{share:.1%}" for share in (driving[name].sum(), *idle[name])))
            for name, node in sorted(nodes.items())
        ]
    tables = (
        table(("Priority", *PUNCTUALITY), timing),
        table(("Node", "Resident memory", "CPU, driving", "Idle: main thread", "Idle: other threads"), loads),
    )
    return "\n\n".join(tables)


@contextmanager
def busy_cores(count: int) -> Iterator[None]:
    """So many processes that do nothing but spin. Each also ends by itself when this one is gone."""
    spin = f"import os\nwhile os.getppid() == {os.getpid()}: sum(range(100_000))"
    spinners = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(count)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


@contextmanager
def cpu_shares(nodes: dict[str, psutil.Process]) -> Iterator[dict[str, np.ndarray]]:
    """Filled at the end with each node's share of a core: its main thread's, and that of all the others."""

    def used(node: psutil.Process) -> np.ndarray:
        main, *others = (thread.user_time + thread.system_time for thread in node.threads())
        return np.array([main, sum(others)])

    begun, before, shares = time.monotonic(), {name: used(node) for name, node in nodes.items()}, {}
    yield shares
    shares.update({name: (used(node) - before[name]) / (time.monotonic() - begun) for name, node in nodes.items()})


def _random_goals() -> Iterator[Goal]:
    return map(random_goal, itertools.repeat(random.Random(0)))


def punctuality(maze: Maze, seconds: float, goals: Iterator[Goal]) -> tuple[str, ...]:
    """The cells under `PUNCTUALITY`, from driving to one goal after another."""
    stolen = psutil.cpu_times().steal
    lateness, skipped = _lateness(maze, seconds, goals)
    stolen = (psutil.cpu_times().steal - stolen) / (seconds * psutil.cpu_count())
    count, (sent, delivered) = len(lateness) + skipped, lateness.T
    return f"{count:,}", f"{(sent <= _ON_TIME).sum() / count:.2%}", _spread(sent), _spread(delivered), f"{stolen:.1%}"


def _spread(seconds: np.ndarray) -> str:
    return ", ".join(f"{value:.1f}" for value in 1e3 * np.percentile(seconds, [50, 99.9, 100])) + " ms"


def _lateness(maze: Maze, seconds: float, goals: Iterator[Goal]) -> tuple[np.ndarray, int]:
    """Seconds (n, 2) from each due tick until its command was sent and delivered, and the ticks that never came."""
    due: list[float] = []
    infos: list[dict[str, int]] = []
    maze.on_status = lambda status: due.append(status.header.stamp.sec + status.header.stamp.nanosec / 1e9)
    listener = maze.create_subscription(Twist, "cmd_vel", lambda _, info: infos.append(info), DEEP)
    end = time.monotonic() + seconds
    maze.wait(1)
    while time.monotonic() < end:
        maze.wait(end - time.monotonic(), maze.send(next(goals)).get_result_async().done)
    maze.destroy_subscription(listener)
    ticks = np.array(due)
    commands = np.array([[info["source_timestamp"], info["received_timestamp"]] for info in infos]) / 1e9
    commands = commands[(ticks[0] < commands[:, 0]) & (commands[:, 0] < ticks[-1])]
    skipped = int((np.round(np.diff(ticks) / TICK) - 1).sum())
    return commands - ticks[np.searchsorted(ticks, commands[:, 0]) - 1, None], skipped
