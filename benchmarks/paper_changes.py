"""The paper's controller on the maze, with each of our changes taken back in turn."""

from __future__ import annotations

import math

from benchmarks.paper_failures import ROBOTS
from benchmarks.report import Options, table
from lsb_cbf_controller.clearance.learned import LearnedClearance
from lsb_cbf_controller.files.robot import load_robot
from lsb_cbf_controller.files.shipped import maze_file, maze_trip, robot_file, share_dir
from lsb_cbf_controller.files.world import load_world
from lsb_cbf_controller.geometry.pose import Tolerance
from lsb_cbf_controller.paper.navigator import paper_navigator
from lsb_cbf_controller.paper.settings import parse_settings
from lsb_cbf_controller.paper.waypoints import WAYPOINT_RADIUS
from lsb_cbf_controller.sim.run import simulate

_TOLERANCES = {"ours": Tolerance(), "the paper's": Tolerance(WAYPOINT_RADIUS, math.pi)}
_TRIALS = (
    ("", "ours"),
    ("printed", "the paper's"),
    ("target_speed=0", "the paper's"),
    ("target_speed=0.1", "ours"),
    ("clearance_weight=1000", "the paper's"),
    ("clearance_weight=300", "ours"),
    ("park=false", "ours"),
    ("park=false", "the paper's"),
    ("route_tolerance=0.15", "ours"),
)


def measure(options: Options) -> str:
    limit = 0.5 if options.quick else 180.0
    rows = [
        [
            f"`{change}`" if change else "none",
            goal,
            *(_ending(name, change, _TOLERANCES[goal], limit) for name in ROBOTS),
        ]
        for change, goal in _TRIALS[: 1 if options.quick else None]
    ]
    return table(["`--paper-setting`", "Goal tolerance", *map(str.capitalize, ROBOTS)], rows)


def _ending(name: str, change: str, tolerance: Tolerance, time_limit: float) -> str:
    robot, maze, (start, goal) = load_robot(robot_file(name)), load_world(maze_file()), maze_trip(name)
    model = LearnedClearance(share_dir() / "models" / f"maze_{name}.onnx")
    navigator = paper_navigator(robot, maze, model, settings=parse_settings(change.split()))
    run = simulate(navigator, maze, start, [goal], tolerance=tolerance, time_limit=time_limit)
    seconds, x, y = run.trace[-1, :3]
    ending = f"{seconds:.0f} s" if run.outcome == "reached" else f"**{run.outcome}** at ({x:.1f}, {y:.1f})"
    return f"{ending}; guard {run.guard_interventions}" if run.guard_interventions else ending
