"""Kernels that hold a place against another sweep: was it free then, or was the same surface there?

A hit moves if it lands in space that was seen to be free. A wall that slides into view lands in space that was hidden.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.planar import foot, length
from lsb_cbf_controller.geometry.pose import Array
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.perception.beams import HIT, KIND, NOISE, NOTHING, RANGE, beam_before, end_of, seen_from

SAME, HIDDEN, FREE = range(3)
_SURFACE = 0.03
"""Metres, beyond the noise, within which two sweeps show the same surface."""
_SLACK, _SLACK_A_METRE = 0.04, 0.006
"""By how much two sweeps may be misplaced against each other, when the robot has not turned between them."""
_SIGMAS = 3.0
_MOST_NEIGHBOURS = 24

Verdicts = NDArray[np.int8]


@kernel
def look_up(beams: Array, step: float, x: float, y: float, swing: float) -> int:
    """What a sweep shows at a place. Its bearings may be wrong by `swing` radians."""
    before = beam_before(beams, step, x, y)
    if before < 0:
        return HIDDEN
    after = (before + 1) % len(beams)
    noise = _SIGMAS * max(beams[before, NOISE], beams[after, NOISE])
    if beams[before, KIND] >= HIT and beams[after, KIND] >= HIT:
        u, v, _ = foot(x, y, *end_of(beams, before), *end_of(beams, after))
        if length(u, v) < _SURFACE + noise:
            return SAME
    for first, sense in ((before, -1), (after, 1)):
        has_passed = False
        for offset in range(_MOST_NEIGHBOURS):
            k = (first + sense * offset) % len(beams)
            along, aside = seen_from(beams, k, x, y)
            if has_passed and abs(aside) > _SLACK + along * (_SLACK_A_METRE + swing):
                break
            if beams[k, KIND] == NOTHING:
                continue
            if beams[k, RANGE] < along + _SLACK + 1.5 * noise:
                is_same = beams[k, KIND] >= HIT and length(beams[k, RANGE] - along, aside) < _SURFACE + noise
                return SAME if is_same else HIDDEN
            has_passed = True
        if not has_passed:
            return HIDDEN
    return FREE


@kernel
def hold_against(beams: Array, earlier: Array, step: float, swing: float, verdicts: Verdicts) -> None:
    """Raise each unmapped hit's verdict to what an earlier sweep shows at its place."""
    for k in range(len(beams)):
        if beams[k, KIND] == HIT and verdicts[k] < FREE:
            verdicts[k] = max(verdicts[k], look_up(earlier, step, *end_of(beams, k), swing))


@kernel
def acquit(beams: Array, earlier: Array, step: float, verdicts: Verdicts) -> None:
    """A hit has not moved if an old sweep has a hit there too: the others' beams missed a thin thing, or were lost."""
    for k in range(len(beams)):
        if beams[k, KIND] == HIT and verdicts[k] != SAME:
            x, y = end_of(beams, k)
            before = beam_before(earlier, step, x, y)
            for other in range(before - 1, before + 3 if before >= 0 else -2):
                j = other % len(earlier)
                along, aside = seen_from(earlier, j, x, y)
                within = _SLACK + along * _SLACK_A_METRE + earlier[j, NOISE]
                if earlier[j, KIND] == HIT and length(earlier[j, RANGE] - along, aside) < within:
                    verdicts[k] = SAME
