"""A computer that now and then misses ticks."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from lsb_cbf_controller.geometry.pose import TICK


def missed_ticks(every: float, seconds: float, rng: np.random.Generator) -> Iterator[bool]:
    """For each tick, whether it is missed. A stall is the whole ticks of `seconds`, after about `every` s of work."""
    if math.isinf(every):
        yield from itertools.repeat(False)
    while True:
        yield from itertools.repeat(False, math.ceil(every * rng.uniform(0.5, 1.5) / TICK))
        yield from itertools.repeat(True, math.floor(seconds / TICK + 1e-9))
