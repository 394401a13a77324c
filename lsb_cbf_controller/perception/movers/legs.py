"""Kernels that tell someone who has stood still since they came into view from a door or a box: by their legs."""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.geometry.mover import MOVER_COLUMNS
from lsb_cbf_controller.geometry.planar import length, put
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import COS, HIT, KIND, NOISE, NOTHING, RANGE, SIN, end_of

_THINNEST, _THICKEST = 0.06, 0.36
"""Metres across: one shin, and two side by side."""
_STEP = 0.12
"""Metres in range, beyond the noise, between two hits that are not on one surface."""
_SHIN_DEPTH, _BODY = 0.05, 0.22
"""Metres from a shin's surface to its middle, and from there to the outside of whoever stands on it."""


@kernel
def legs_in(beams: Array, step: float) -> Array:
    """Standing discs (n, 5) around unmapped things that are as wide as legs, and are before what is on both sides."""
    discs, count = np.empty((len(beams), MOVER_COLUMNS)), 0
    first, last, is_unmapped = -1, -1, False
    for k in range(len(beams)):
        if beams[k, KIND] == NOTHING:
            continue
        rise = beams[k, RANGE] - beams[last, RANGE] if last >= 0 else 0.0
        if abs(rise) > _STEP + 3 * beams[k, NOISE]:
            if rise > 0 and 0 <= first < last and is_unmapped:
                (x, y), (u, v) = end_of(beams, first), end_of(beams, last)
                if _THINNEST <= length(u - x, v - y) + beams[last, RANGE] * abs(step) <= _THICKEST:
                    x, y = (x + u) / 2 + _SHIN_DEPTH * beams[last, COS], (y + v) / 2 + _SHIN_DEPTH * beams[last, SIN]
                    put(discs, count, (x, y, 0.0, 0.0, _BODY))
                    count += 1
            first, is_unmapped = k if rise < 0 else -1, False
        last, is_unmapped = k, is_unmapped or beams[k, KIND] == HIT
    return discs[:count].copy()
