"""How long the controller's other threads, and the collector, keep the interpreter's lock from its control thread."""

from __future__ import annotations

import gc
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from benchmarks.report import Options, table
from lsb_cbf_controller import Footprint, Goal, Navigator, Pose, Robot, Tolerance, World, load_robot, load_world
from lsb_cbf_controller.clearance.fingerprint import world_fingerprint
from lsb_cbf_controller.files import shipped
from lsb_cbf_controller.files.occupancy import occupancy_cells
from lsb_cbf_controller.geometry.pose import TICK
from lsb_cbf_controller.nodes.plumbing.real_time import favour_this_thread
from lsb_cbf_controller.perception.clouds.thinning import thinned
from lsb_cbf_controller.planning.planner import Request
from lsb_cbf_controller.planning.route.knots import knots_of_stop
from lsb_cbf_controller.trip.job import Job
from lsb_cbf_controller.warm_up import warm_up

_NAP = 0.0005
_CELL = 0.05
_CART = Robot(Footprint([[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]))


def measure(options: Options) -> str:
    warm_up()
    gc.freeze()
    favour_this_thread()
    rows = []
    for name, work in _works(500 if options.quick else 4000):
        took, held = np.array([_beside(work) for _ in range(1 if options.quick else 5)]).T
        rows.append((name, *(f"{1e3 * seconds:.1f} ms" for seconds in (np.median(took), np.median(held), max(held)))))
    return table(("Work", "CPU time", "Longest hold: median of 5 runs", "Worst run"), rows)


def _works(side: int) -> Iterator[tuple[str, Callable[[], object]]]:
    cross, maze = load_robot(shipped.robot_file("cross")), load_world(shipped.maze_file())
    yield "Planning through the maze", _job(cross, maze, *shipped.maze_trip("cross")).run
    cells, size = _hall(side), f"{side:,} × {side:,} cells"
    yield f"Outlining a map of {size}", partial(_outlined, cells)
    hall = _outlined(cells)
    yield "Planning across it", _job(_CART, hall, Pose(1, 1, 0), Goal(side * _CELL - 1, side * _CELL - 1)).run
    points = np.random.default_rng(0).normal((2, 0, 0), 1, (307_200, 3))
    yield "Thinning a cloud of 307,200 points", partial(thinned, points, np.eye(4))
    navigator = Navigator(cross, maze)
    _drive(navigator, *shipped.maze_trip("cross"))
    yield "A full collection after a trip through the maze", gc.collect


def _hall(side: int) -> np.ndarray:
    """A ragged post every 2 m."""
    cells, is_post = np.zeros((side, side), np.int8), np.arange(side) % 40 < 5
    cells[np.ix_(is_post, is_post)] = np.random.default_rng(0).choice([0, 100], (is_post.sum(),) * 2, p=[0.2, 0.8])
    return cells


def _outlined(values: np.ndarray) -> World:
    world = World.from_grid(occupancy_cells(values, *values.shape), _CELL)
    _ = world.tree, world.has_unknown, world_fingerprint(world)
    return world


def _job(robot: Robot, world: World, start: Pose, goal: Goal) -> Job:
    return Job(Request(robot, world, world.tree[:0], knots_of_stop(start, np.zeros((1, 3))), (goal,), Tolerance()))


def _drive(navigator: Navigator, pose: Pose, goal: Goal) -> None:
    navigator.set_goal(goal)
    now = 0.0
    while (step := navigator.step(now, pose)).state.active:
        now, pose = now + TICK, pose.advance(step.command, TICK)


def _beside(work: Callable[[], object]) -> tuple[float, float]:
    """The CPU seconds of a work on another thread, and the most of them that passed while this one could not run.

    Going by that thread's CPU time leaves out what other programs take. Up to one nap of it is not a wait.
    """
    with ThreadPoolExecutor(1) as worker:
        clock = worker.submit(lambda: time.pthread_getcpuclockid(threading.get_ident())).result()
        readings = [time.clock_gettime(clock)]
        job = worker.submit(work)
        while not job.done():
            time.sleep(_NAP)
            readings.append(time.clock_gettime(clock))
        job.result()
        readings.append(time.clock_gettime(clock))
    return readings[-1] - readings[0], float(np.diff(readings).max())
