"""How punctual commands are while the controller takes large clouds or maps, against a base that is not ours."""

from __future__ import annotations

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from std_msgs.msg import Float64

from benchmarks import camera_base
from benchmarks.report import Options, table
from benchmarks.ros_maze import DEEP, megabytes, running_maze
from benchmarks.ros_timing import PUNCTUALITY, cpu_shares, punctuality
from lsb_cbf_controller.geometry.pose import Goal

_DOMAIN = 53
_ROBOT = f"robot_radius: {camera_base.RADIUS}\nmax_speed: 0.6\nheight: 1.2\n"
_GOALS = Goal(7.0, 2.5), Goal(1.0, 2.5)
"""The table stands between them."""


class Load(NamedTuple):
    name: str
    pixels: tuple[int, int] = (0, 0)
    cells: int = 0
    is_recorded: bool = False


LOADS = (
    Load("307,200 points at 15 Hz", (640, 480)),
    Load("The same, recorded", (640, 480), is_recorded=True),
    Load("A new map of 2,000 × 2,000 cells every 2 s", cells=2000),
    Load("Of 4,000 × 4,000", cells=4000),
)


def measure(options: Options) -> str:
    rows = [_under(load, 3 if options.quick else 60) for load in LOADS]
    return table(("Load", *PUNCTUALITY, "Ticks with a fault", "Least gap to the table", "CPU", "Memory"), rows)


def _under(load: Load, seconds: float) -> tuple[str, ...]:
    with tempfile.TemporaryDirectory() as folder, running_maze(_DOMAIN, _arguments(load, Path(folder))) as graph:
        base = subprocess.Popen([sys.executable, camera_base.__file__, *map(str, (*load.pixels, load.cells))])
        try:
            graph.wait(60, lambda: graph.count_publishers("odom"))
            graph.await_ready()
            graph.wait(2 * camera_base.MAP_PERIOD)
            gaps, faults, nodes = [], [], graph.nodes()
            graph.create_subscription(Float64, "gap", lambda gap: gaps.append(gap.data), DEEP)
            graph.create_subscription(type(graph.status), "status", lambda status: faults.append(status.fault), DEEP)
            with cpu_shares(nodes) as shares:
                timing = punctuality(graph, seconds, itertools.cycle(_GOALS))
            costs = f"{shares['controller'].sum():.0%}", f"{megabytes(nodes['controller']):.0f} MB"
        finally:
            base.terminate()
            base.wait()
    for fault in set(filter(None, faults)):
        print(f"{load.name}: {fault}", file=sys.stderr)
    return load.name, *timing, str(sum(map(bool, faults))), f"{1e3 * min(gaps):.0f} mm" * any(load.pixels), *costs


def _arguments(load: Load, folder: Path) -> list[str]:
    (folder / "robot.yaml").write_text(_ROBOT)
    return [
        *("navigation", f"robot:={folder / 'robot.yaml'}", "scan:=false"),
        *["cloud_topics:=points"] * any(load.pixels),
        *[f"record:={folder / 'trip.mcap'}"] * load.is_recorded,
    ]
