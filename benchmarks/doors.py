"""The narrowest door that each controller gets a 0.6 x 0.4 m robot through, keeping its 10 mm margin."""

from __future__ import annotations

from benchmarks.contest import ENTRANTS, Entrant, drive
from benchmarks.report import Options, table
from lsb_cbf_controller.geometry.footprint import Footprint
from lsb_cbf_controller.geometry.pose import Goal, Pose
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.sim.generator import Case

_WIDTH = 0.4
_ROBOT = Robot(Footprint([(0.3, 0.2), (-0.3, 0.2), (-0.3, -0.2), (0.3, -0.2)]), 0.8, 0.4, 1.5, 1.0, 3.0, margin=0.01)
_SPARE_MM = (300, 200, 140, 100, 70, 50, 40, 30, 26, 24, 22, 21)
"""Door less robot, both sides together. The margin alone takes 20."""
_STARTS = Pose(-1.2, 0.7, -0.3), Pose(-1.0, -0.9, 1.4)
_GOAL = Goal(1.3, -0.4)


def measure(options: Options) -> str:
    spares = _SPARE_MM[: 1 if options.quick else None]
    rows = [[name, *_narrowest(entrant, spares, 0.5 if options.quick else 40.0)] for name, entrant in ENTRANTS.items()]
    return table(["Controller", "Narrowest door (mm)", "Time through it (s)", "At the next narrower"], rows)


def _narrowest(entrant: Entrant, spares: tuple[int, ...], time_limit: float) -> list[str]:
    """Doors narrow until a trip from either start fails."""
    best = ["none", "-"]
    for spare in spares:
        width, seconds = _WIDTH + spare / 1e3, []
        for start in _STARTS:
            case = Case(_ROBOT, _wall_with_door(width), start, (_GOAL,))
            trip = drive(entrant(case), case, time_limit)
            if not (trip.reached and trip.keeps_margin):
                return [*best, f"{width * 1e3:.0f} mm: {'below the margin' if trip.reached else trip.run.outcome}"]
            seconds.append(trip.seconds)
        best = [f"{width * 1e3:.0f}", f"{max(seconds):.1f}"]
    return [*best, "none was tried"]


def _wall_with_door(width: float) -> World:
    jambs = [
        [(-0.06, side * width / 2), (0.06, side * width / 2), (0.06, side * 2), (-0.06, side * 2)] for side in (1, -1)
    ]
    return World((-2, -1.6, 2.2, 1.6), jambs)
