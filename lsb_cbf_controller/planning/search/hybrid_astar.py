"""Hybrid A* from both ends, at several resolutions at once.

One tree grows from the start and one back from the goal, by the moves that the base can make, each
certified with the exact sweep. Level 0 is coarse. A node with a blocked move is queued again one level finer,
and the fine queue takes turns whenever the coarse one stalls. It serves nodes in passages first, so detail is
spent only on what holds the search up. Where the trees come near each other, they are joined exactly.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.clearance.points import shapes_near
from lsb_cbf_controller.geometry.footprint import FIRST_EDGE
from lsb_cbf_controller.geometry.pose import Array, X, Y
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.search.frontier import (
    CLEARANCE,
    COST,
    FLOOR,
    GUIDE,
    LEVELS,
    Frontier,
    ancestor,
    cell_units,
    slot_of,
)
from lsb_cbf_controller.planning.search.growth import admit, expand
from lsb_cbf_controller.planning.search.guide import Guide
from lsb_cbf_controller.planning.search.joins import join
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.arcs import pose_at
from lsb_cbf_controller.robot.moves import MOVES

_PATIENCE = 60
"""Expansions without getting nearer, after which the fine queue joins in."""
_SECOND_THOUGHTS = 150
"""Expansions spent on a cheaper way after the first is found. Those that promise a far cheaper one count less."""
_LONG_SHOTS = 32
"""In open space, one in so many expansions tries to join the other tree's best node from afar."""


class Meeting(NamedTuple):
    """How a search ended."""

    cost: float
    """Infinite when the trees did not meet."""
    from_start: int
    """The start tree's end of the join; failing that, its node nearest the goal."""
    from_goal: int
    work: float
    exhausted: bool
    """Whether a tree ran out of moves at every level."""


@kernel
def _joined(space: Space, nodes: Array, node: int, other: int, side: int, best: Meeting, arcs: Array) -> Meeting:
    """`best`, or a cheaper way through a join of two nodes."""
    first, last = (other, node) if side else (node, other)
    known = nodes[first, COST] + nodes[last, COST]
    cost = known + join(space, nodes, first, last, best.cost - known, arcs)
    return Meeting(cost, first, last, 0.0, False) if cost < np.inf else best


@kernel
def _meet(space: Space, frontier: Frontier, node: int, side: int, best: Meeting, arcs: Array) -> Meeting:
    """`best`, or a cheaper join with a node of the other tree that shares a cell with this one."""
    nodes, units, other = frontier.nodes, cell_units(frontier, pose_at(frontier.nodes, node)), -1
    for level in range(LEVELS):
        slot, _ = slot_of(frontier.keys, units, 1 - side, level)
        if not frontier.keys[slot]:
            break
        other = frontier.holders[slot]
    if other < 0 or nodes[node, COST] + nodes[other, COST] > best.cost:
        return best
    # Joining the two nodes themselves would take a sidestep. Their ancestors leave room for a gentle curve.
    for steps in (4, 2, 1, 0):
        best = _joined(space, nodes, ancestor(nodes, node, steps), ancestor(nodes, other, steps), side, best, arcs)
    return best


@kernel
def search(
    space: Space, guide: Guide, frontier: Frontier, roots: int, best: Meeting, budget: float, arcs: Array
) -> Meeting:
    """Grow the trees from the frontier's first `roots` nodes: the start, then the goal poses.

    It returns `best` unless it finds a cheaper way, whose join it leaves in `arcs`. `budget` is in units of work:
    about one row of the tree read against one edge of the body.
    """
    nodes, queues = frontier.nodes, [[(0.0, 0)] for _ in range(4)]
    for queue in queues:
        queue.pop()
    for root in range(roots):
        admit(space, guide, frontier, queues, root, min(root, 1), 0)
    leader, stalled = np.arange(2), np.zeros(2, np.int64)
    step = 0.2 * space.reach / space.limits.speed
    count, expansions, exhausted = roots, 0, False
    work = since_found = 0.0
    while work < budget and count + len(MOVES) < len(nodes) and since_found < _SECOND_THOUGHTS:
        side = expansions % 2
        coarse, fine = queues[2 * side], queues[2 * side + 1]
        if not len(coarse) + len(fine):
            exhausted = True
            break
        is_fine = not len(coarse) or (len(fine) > 0 and stalled[side] > _PATIENCE and stalled[side] % 2 == 0)
        _, entry = heapq.heappop(fine if is_fine else coarse)
        node, level = divmod(entry, LEVELS)
        expansions, stalled[side] = expansions + 1, stalled[side] + 1
        if best.cost < np.inf:
            promise = (nodes[node, COST] + nodes[node, GUIDE]) / best.cost
            since_found += min(max(promise**3, 0.1), 1.0)
            if promise >= 1:
                continue
        if nodes[node, GUIDE] < nodes[leader[side], GUIDE] - step:
            leader[side], stalled[side] = node, stalled[side] if is_fine else 0
        near = shapes_near(space.tree, nodes[node, X], nodes[node, Y], 1.3 * space.reach)
        work += (140 + near * (len(space.body) - FIRST_EDGE + 10)) * (2 if level else 1)
        best = _meet(space, frontier, node, side, best, arcs)
        is_open = nodes[node, CLEARANCE] > 0.99 * (guide.floor + space.roomy) and nodes[leader[0], FLOOR] == guide.floor
        if is_open and expansions % (2 * _LONG_SHOTS) < 2:
            best = _joined(space, nodes, node, leader[1 - side], side, best, arcs)
        count = expand(space, guide, frontier, queues, node, side, level, count)
    return Meeting(best.cost, best.from_start if best.cost < np.inf else leader[0], best.from_goal, work, exhausted)
