"""The moves that a search may make with a base, and what it costs to go from one to the next."""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.geometry.planar import length
from lsb_cbf_controller.geometry.pose import FORWARD, SIDE, Triple
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import arc_at
from lsb_cbf_controller.robot.facts import Limits, Robot
from lsb_cbf_controller.robot.limits import free_time, slides, steers
from lsb_cbf_controller.robot.steering import steering_seconds

MANNER = 3
"""A move's column after the signs of its arc."""
PLAIN, STEER, PEEL = 0.0, 1.0, 2.0
MOVES = np.array(
    [(gear, bend, 0, PLAIN) for gear in (1, 0, -1) for bend in (0, 1, -1) if gear or bend]
    + [(gear, 0, side, PLAIN) for gear in (0, 1, -1) for side in (1, -1)]
    + [(gear, 0, side, STEER) for gear, side in ((1, 0), (-1, 0), (0, 1), (0, -1))]
    + [(gear, bend, 0, PEEL) for gear in (1, -1) for bend in (1, -1)]
)
"""A plain move that is blocked is halved once for each level. A steering move bends for the most room. A peeling
move is the sharpest long arc that is clear: the way off a wall that is too near to turn beside."""

_CHANGE_COST = 0.25
"""Share of the time that a change of twist takes at full speed. Smoothing spreads a change, so it is below 1/2."""
_CUSP_COST = 2.0
"""The same for a car that changes gear. It loses all of that time, and one with few cusps is easier to foresee."""


@kernel
def has_move(limits: Limits, move: int) -> bool:
    """Whether the base can make a row of `MOVES`."""
    if MOVES[move, SIDE] and not slides(limits):
        return False
    return bool(MOVES[move, FORWARD] > 0 or (limits.reverse_speed if MOVES[move, FORWARD] else not steers(limits)))


@kernel
def move_arc(limits: Limits, move: int, stride: float, turn: float) -> Triple:
    """A move's arc. One that bends turns by `turn`, and goes further than `stride` if the base needs to for that."""
    gear, bend, side = arc_at(MOVES, move, 0)
    stride = max(stride, abs(bend) * turn / limits.curvature) / max(length(gear, side), 1.0)
    return gear * stride, bend * turn, side * stride


@kernel
def change_cost(limits: Limits, arc: Triple, following: Triple) -> float:
    """Seconds lost between two arcs. No motion at all stands for rest."""
    first, second = max(free_time(limits, arc), 1e-9), max(free_time(limits, following), 1e-9)
    seconds = 0.0
    for part, accel in enumerate((limits.accel, limits.turn_accel, limits.accel)):
        seconds = max(seconds, abs(arc[part] / first - following[part] / second) / accel)
    if not steers(limits):
        return _CHANGE_COST * seconds
    seconds = max(seconds, steering_seconds(limits, arc, following))
    return (_CUSP_COST if arc[FORWARD] * following[FORWARD] < 0 else _CHANGE_COST) * seconds


def with_lock(limits: Limits, share: float) -> Limits:
    """The limits of a base that keeps the rest of its lock in hand, to mend errors with."""
    return limits._replace(curvature=share * limits.curvature)


def handicap(robot: Robot) -> str:
    """What keeps a robot from a way that is wide enough, as words to end a refusal's first clause."""
    limits = [f"a turning radius of {robot.turning_radius:.2f} m"] * bool(robot.turning_radius)
    limits += ["no reversing"] * (not robot.max_reverse_speed)
    return f", with {' and '.join(limits)}" if limits else ""
