"""The cheapest exact join of two poses that is clear."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import clearance_at
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.planar import put
from lsb_cbf_controller.geometry.pose import FORWARD, TURN, Array, Triple
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.search.costs import arc_cost
from lsb_cbf_controller.planning.search.frontier import ARC, FLOOR, NEED
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.arcs import NO_ARC, advance, arc_at, pose_at, scaled, travel
from lsb_cbf_controller.robot.joins import JOIN_ARCS, Join, join_count, join_of
from lsb_cbf_controller.robot.moves import change_cost


@kernel
def _open_cost(space: Space, arcs: Join, before: Triple, after: Triple) -> float:
    """The cost of driving a join with nothing near, between two other arcs."""
    cost = 0.0
    for arc in arcs:
        if arc != NO_ARC:
            cost += arc_cost(space, arc, np.inf) + (change_cost(space.limits, before, arc) if before != NO_ARC else 0.0)
            before = arc
    return cost + (change_cost(space.limits, before, after) if after != NO_ARC else 0.0)


@kernel
def _crowded_cost(space: Space, pose: Triple, arcs: Join, floor: float, need: float, cost: float, most: float) -> float:
    """A join's `cost` with what is near added; infinite if that is over `most`, or it does not keep `need`."""
    for whole in arcs:
        pieces = 1 + int(min(2 * (travel(whole) / space.reach + abs(whole[TURN])), 1000))
        arc = scaled(whole, 1 / pieces)
        for _ in range(pieces):
            if cost >= most:
                return np.inf
            end = advance(pose, arc)
            clearance = clearance_at(space.tree, space.body, end, need, need + space.roomy)
            if clearance < need or not arc_is_clear(space.tree, space.body, pose, arc, need):
                return np.inf
            cost += arc_cost(space, arc, clearance - floor) - arc_cost(space, arc, np.inf)
            pose = end
    return cost if cost < most else np.inf


@kernel
def join(space: Space, nodes: Array, first: int, last: int, most: float, best: Array) -> float:
    """The cheapest simple way between two nodes that costs under `most`, left in `best` (3, 3); else infinity."""
    start, end, cheapest = pose_at(nodes, first), pose_at(nodes, last), np.inf
    for kind in range(join_count(space.limits)):
        arcs = join_of(space.limits, kind, start, end)
        if math.isnan(arcs[0][FORWARD]):
            continue
        cost = _open_cost(space, arcs, arc_at(nodes, first, ARC), arc_at(nodes, last, ARC))
        cost = _crowded_cost(space, start, arcs, nodes[first, FLOOR], nodes[first, NEED], cost, min(most, cheapest))
        if cost < cheapest:
            cheapest = cost
            for k in range(JOIN_ARCS):
                put(best, k, arcs[k])
    return cheapest
