"""Tells someone who has stood still since they came into view from a door or a box: by their legs."""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.perception.beams import COS, FROM_X, HIT, KIND, NOISE, NOTHING, RANGE

_THINNEST, _THICKEST = 0.06, 0.36
"""Metres across: one shin, and two side by side."""
_STEP = 0.12
"""Metres in range, beyond the noise, between two hits that are not on one surface."""


def legs_in(beams: Array, step: float) -> Array:
    """The places (n, 2) of unmapped things that are as wide as legs, and stand before what is on both sides."""
    beams = beams[beams[:, KIND] != NOTHING]
    ranges = beams[:, RANGE]
    rises = np.diff(ranges)
    edges = np.flatnonzero(np.abs(rises) > _STEP + 3 * beams[1:, NOISE])
    ends = beams[:, FROM_X:COS] + ranges[:, None] * beams[:, COS:RANGE]
    places = []
    for before, last in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        run = slice(before + 1, last + 1)
        width = float(np.hypot(*(ends[last] - ends[before + 1]))) + ranges[last] * abs(step)
        stands_free = rises[before] < 0 < rises[last] and last > before + 1
        if stands_free and _THINNEST <= width <= _THICKEST and (beams[run, KIND] == HIT).any():
            places.append(ends[run].mean(axis=0))
    return np.reshape(places, (-1, 2))
