"""The cheapest exact join of two poses that is clear."""

from __future__ import annotations

import numpy as np

from lsb_cbf_controller.clearance.body import clearance_at
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.pose import Array, Triple
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.search.costs import arc_cost, change_cost
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.arcs import advance
from lsb_cbf_controller.robot.moves import JOIN_ARCS, TRAVEL, TURN, join_count, write_join


@kernel
def _open_cost(space: Space, arcs: Array) -> float:
    """The cost of driving arcs (n, 2) in turn with nothing near."""
    cost = arc_cost(space, arcs[0, TRAVEL], arcs[0, TURN], np.inf)
    for k in range(1, len(arcs)):
        cost += arc_cost(space, arcs[k, TRAVEL], arcs[k, TURN], np.inf)
        cost += change_cost(space.limits, arcs[k - 1, TRAVEL], arcs[k - 1, TURN], arcs[k, TRAVEL], arcs[k, TURN])
    return cost


@kernel
def _chain_cost(space: Space, pose: Triple, arcs: Array, floor: float, need: float, most: float) -> float:
    """The cost of driving arcs (n, 2) in turn; infinite if that is over `most`, or they do not keep `need`."""
    cost = _open_cost(space, arcs)
    for k in range(len(arcs)):
        pieces = 1 + int(min(2 * (abs(arcs[k, TRAVEL]) / space.reach + abs(arcs[k, TURN])), 1000))
        forward, turn = arcs[k, TRAVEL] / pieces, arcs[k, TURN] / pieces
        for _ in range(pieces):
            if cost >= most:
                return np.inf
            end = advance(pose, forward, turn)
            clearance = clearance_at(space.tree, space.body, end, need, need + space.roomy)
            if clearance < need or not arc_is_clear(space.tree, space.body, pose, forward, turn, need):
                return np.inf
            cost += arc_cost(space, forward, turn, clearance - floor) - arc_cost(space, forward, turn, np.inf)
            pose = end
    return cost if cost < most else np.inf


@kernel
def join(space: Space, start: Triple, end: Triple, floor: float, need: float, most: float, best: Array) -> float:
    """The cheapest simple way between two poses that costs under `most`, left in `best` (3, 2); else infinity."""
    arcs, cheapest = np.empty((JOIN_ARCS, 2)), np.inf
    for kind in range(join_count(space.limits)):
        if write_join(kind, start, end, arcs):
            cost = _chain_cost(space, start, arcs, floor, need, min(most, cheapest))
            if cost < cheapest:
                cheapest = cost
                for k in range(JOIN_ARCS):
                    best[k, TRAVEL], best[k, TURN] = arcs[k, TRAVEL], arcs[k, TURN]
    return cheapest
