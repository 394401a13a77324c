"""Something that moves, such as a person or a vehicle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

MAX_MOVERS = 200
VX, VY, GIRTH, MOVER_COLUMNS = range(2, 6)
"""The columns of a table of movers, after x and y. `GIRTH` is the radius."""
NO_MOVERS = np.empty((0, MOVER_COLUMNS))


class Mover(NamedTuple):
    """A disc and its velocity, in the frame of the robot's pose. Several side by side stand for something long."""

    x: float
    y: float
    vx: float = 0.0
    vy: float = 0.0
    radius: float = 0.3
