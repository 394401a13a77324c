"""Kernels for the guard's claim about movers.

For as long as the robot moves, each mover's tube is either clear of the body, or has all its possible centres behind
the robot, as seen in the direction of travel. So a mover that keeps to its tube can only meet a robot that stands, or
that is driving away from it.
"""

from __future__ import annotations

import math

from lsb_cbf_controller.clearance.body import VALUE, point_travel
from lsb_cbf_controller.clearance.forecasts import TUBE_GROWTH, forecast, tube_contact
from lsb_cbf_controller.geometry.mover import VX, VY
from lsb_cbf_controller.geometry.planar import into, length
from lsb_cbf_controller.geometry.pose import OMEGA, SIDE, TICK, YAW, Array, Triple, V, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.robot.arcs import advance, travel


@kernel
def yields(movers: Array, body: Array, pose: Triple, twists: Array, doubt: Triple) -> bool:
    """Whether twists (n, 3), a tick each, keep the claim, as meant and at the ends of a `Doubt`."""
    least_turn, most_turn, delay = doubt
    return (
        _yields(movers, body, pose, twists, 1.0, 0.0)
        and _yields(movers, body, pose, twists, least_turn, delay)
        and _yields(movers, body, pose, twists, most_turn, delay)
    )


@kernel
def _yields(movers: Array, body: Array, pose: Triple, twists: Array, turn_share: float, delay: float) -> bool:
    """Each tick is judged at its middle, less all that can change in half of it."""
    time = 0.0
    for k in range(len(twists)):
        half = (TICK if k else TICK + delay) / 2
        forward, turn, side = arc = twists[k, V] * half, twists[k, OMEGA] * half * turn_share, twists[k, SIDE] * half
        middle = advance(pose, arc)
        for row in range(len(movers) if forward or turn or side else 0):
            drift = (length(movers[row, VX], movers[row, VY]) + TUBE_GROWTH) * half
            if tube_contact(movers, row, time + half, body, middle)[VALUE] > point_travel(body, arc) + drift:
                continue
            x, y = forecast(movers, row, time + half)
            ahead, aside = into(x - middle[X], y - middle[Y], math.cos(middle[YAW]), math.sin(middle[YAW]))
            slack = TUBE_GROWTH * (time + half) + drift + travel(arc) + length(ahead, aside) * abs(turn)
            if not forward * ahead + side * aside < -slack * travel(arc):
                return False
        pose, time = advance(middle, arc), time + 2 * half
    return True
