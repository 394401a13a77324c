"""Kernels for the clearance between the body and where movers are forecast to be.

A forecast keeps the mover's velocity. Its *tube* is the disc that the mover is trusted to stay in: as wide as the
mover at first, and wider by `TUBE_GROWTH` each second.
"""

from __future__ import annotations

import math

from lsb_cbf_controller.clearance.body import BY_X, BY_Y, BY_YAW, VALUE, Contact, corner_contact
from lsb_cbf_controller.geometry.footprint import ROUNDING, SIZE
from lsb_cbf_controller.geometry.mover import GIRTH, VX, VY
from lsb_cbf_controller.geometry.planar import into
from lsb_cbf_controller.geometry.pose import YAW, Array, Pair, Triple, X, Y
from lsb_cbf_controller.jit import kernel

TUBE_GROWTH = 0.1
"""m/s."""


@kernel
def forecast(movers: Array, row: int, seconds: float) -> Pair:
    """Where a mover's centre will be."""
    return movers[row, X] + seconds * movers[row, VX], movers[row, Y] + seconds * movers[row, VY]


@kernel
def tube_contact(movers: Array, row: int, seconds: float, body: Array, pose: Triple) -> Contact:
    """The body's clearance at a pose from a mover's tube at that time, and its derivatives."""
    (x, y), cos, sin = forecast(movers, row, seconds), math.cos(pose[YAW]), math.sin(pose[YAW])
    radius = movers[row, GIRTH] + TUBE_GROWTH * seconds + body[SIZE, ROUNDING]
    contact = corner_contact(body, *into(x - pose[X], y - pose[Y], cos, sin), radius)
    return contact[VALUE], *into(contact[BY_X], contact[BY_Y], cos, -sin), contact[BY_YAW]


def after(movers: Array, seconds: float) -> Array:
    """The movers (n, 5) as their tubes will have them."""
    if not (seconds and len(movers)):
        return movers
    later = movers.copy()
    later[:, :VX] += seconds * movers[:, VX:GIRTH]
    later[:, GIRTH] += TUBE_GROWTH * seconds
    return later
