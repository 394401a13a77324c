"""Grows the search's trees: the moves from a node, which of their ends are kept, and in what order they wait."""

from __future__ import annotations

import heapq
import math

from lsb_cbf_controller.clearance.body import clearance_at, point_travel
from lsb_cbf_controller.clearance.sweep import arc_is_clear
from lsb_cbf_controller.geometry.planar import put
from lsb_cbf_controller.geometry.pose import FORWARD, TURN, Triple
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.search.costs import arc_cost, openness, roomiest_arc
from lsb_cbf_controller.planning.search.frontier import (
    ARC,
    CLEARANCE,
    COST,
    FLOOR,
    GUIDE,
    HEADINGS,
    LEVELS,
    NEED,
    Frontier,
    cell_units,
    slot_of,
)
from lsb_cbf_controller.planning.search.guide import Guide, seconds_left
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.arcs import advance, arc_at, pose_at, scaled
from lsb_cbf_controller.robot.limits import drivable
from lsb_cbf_controller.robot.moves import MANNER, MOVES, PEEL, STEER, change_cost, has_move, move_arc

Queues = list[list[tuple[float, int]]]
"""Coarse and fine for the start's tree, then for the goal's. An entry is a priority, and node * LEVELS + level."""

_TURN = math.tau / HEADINGS
_PEEL_HALVINGS = 16
_GREED = 1.7
_KNOWN, _BLOCKED = -1, -2

# Lengths, in reaches.
_STRIDE = 0.45
"""Just enough to leave a coarse cell."""
_PEEL_STRIDE = 2.5
_PINCHED = 0.03
"""Room below which a root, or a robot inside its margin, peels."""
_TIGHT = 0.12
"""Room below which a move steers, and a roomier node displaces a cheaper one."""
_AMPLE = 0.3
"""Room above which the coarse level is fine enough."""
_REVISIT_COST, _LEVEL_COST, _OPENNESS_COST = 0.015, 2.0, 6.0
"""What puts a fine node back: each earlier one in its coarse cell, each level, and being by a mere wall."""


@kernel
def _enqueue(space: Space, frontier: Frontier, queues: Queues, node: int, side: int, level: int) -> None:
    nodes, pose = frontier.nodes, pose_at(frontier.nodes, node)
    priority = nodes[node, COST] + _GREED * nodes[node, GUIDE]
    if level:
        slot, _ = slot_of(frontier.keys, cell_units(frontier, pose), side, 0)
        frontier.visits[slot] += 1
        reaches = _REVISIT_COST * frontier.visits[slot] + _LEVEL_COST * level
        reaches += _OPENNESS_COST * openness(space, pose, nodes[node, FLOOR])
        priority = nodes[node, GUIDE] + frontier.thrift * nodes[node, COST] + reaches * space.reach / space.limits.speed
    heapq.heappush(queues[2 * side + min(level, 1)], (priority, node * LEVELS + level))


@kernel
def _novelty(space: Space, frontier: Frontier, units: Triple, side: int, finest: int, cost: float, room: float) -> int:
    """The coarsest level up to `finest` at which a node adds something, or _KNOWN."""
    for level in range(finest + 1 if room < _AMPLE * space.reach else 1):
        slot, _ = slot_of(frontier.keys, units, side, level)
        if not frontier.keys[slot]:
            return level
        holder = frontier.holders[slot]
        held_room, tight = frontier.nodes[holder, CLEARANCE] - frontier.nodes[holder, FLOOR], _TIGHT * space.reach
        if held_room < tight and room > 1.5 * held_room + 0.002 * space.reach:
            return level
        is_cheaper = cost < frontier.nodes[holder, COST] - 0.5 * space.reach / space.limits.speed
        if not finest and is_cheaper and room >= min(held_room, tight):
            return level
    return _KNOWN


@kernel
def admit(space: Space, guide: Guide, frontier: Frontier, queues: Queues, node: int, side: int, level: int) -> None:
    """Enter a node that is new from `level` on."""
    nodes, pose = frontier.nodes, pose_at(frontier.nodes, node)
    nodes[node, GUIDE] = seconds_left(space, guide, pose, side, pose_at(nodes, 1 - side))
    if nodes[node, CLEARANCE] >= guide.escaped:
        nodes[node, FLOOR], nodes[node, NEED] = guide.floor, guide.need
    units = cell_units(frontier, pose)
    for finer in range(level, LEVELS):
        slot, key = slot_of(frontier.keys, units, side, finer)
        frontier.keys[slot], frontier.holders[slot] = key, node
    _enqueue(space, frontier, queues, node, side, level)


@kernel
def _try_move(
    space: Space, guide: Guide, frontier: Frontier, node: int, side: int, level: int, arc: Triple, free: int
) -> int:
    """Write a move's end to the row `free`. Returns the level at which it is new, or _KNOWN, or _BLOCKED."""
    nodes, pose, time = frontier.nodes, pose_at(frontier.nodes, node), 1.0 - 2 * side
    floor, need, before = nodes[node, FLOOR], nodes[node, NEED], nodes[node, CLEARANCE]
    end = advance(pose, scaled(arc, time))
    clearance = clearance_at(space.tree, space.body, end, need, guide.floor + space.roomy)
    if clearance < need:
        return _BLOCKED
    cost = nodes[node, COST] + arc_cost(space, arc, min(before, clearance) - floor)
    cost += change_cost(space.limits, arc_at(nodes, node, ARC), arc)
    new_from = _novelty(space, frontier, cell_units(frontier, end), side, level, cost, clearance - floor)
    balls_overlap = before + clearance - point_travel(space.body, arc) >= 2 * need
    if not (new_from < 0 or balls_overlap or arc_is_clear(space.tree, space.body, pose, scaled(arc, time), need)):
        return _BLOCKED
    put(nodes, free, (*end, cost, float(node), *arc, clearance, floor, need))
    return new_from


@kernel
def expand(
    space: Space, guide: Guide, frontier: Frontier, queues: Queues, node: int, side: int, level: int, count: int
) -> int:
    """Try every move from a node, and return the new number of nodes."""
    nodes, time, blocked = frontier.nodes, 1.0 - 2 * side, False
    room = nodes[node, CLEARANCE] - nodes[node, FLOOR]
    may_peel = not level and room < _PINCHED * space.reach and (nodes[node, NEED] < guide.need or not nodes[node, COST])
    for move in range(len(MOVES)):
        if not has_move(space.limits, move):
            continue
        manner, halvings = MOVES[move, MANNER], level
        arc = move_arc(space.limits, move, max(_STRIDE * space.reach, 0.7 * room), _TURN)
        if manner == STEER:
            if not blocked and room > _TIGHT * space.reach:
                break
            straight, halvings = scaled(arc, time / (1 << level)), 0
            arc = scaled(roomiest_arc(space, pose_at(nodes, node), straight, _TURN / (1 << level)), time)
            arc = drivable(space.limits, arc)
        elif manner == PEEL:
            if not may_peel:
                break
            arc, halvings = move_arc(space.limits, move, _PEEL_STRIDE * space.reach, _TURN), _PEEL_HALVINGS
        for _ in range(halvings + 1):
            new_from = _try_move(space, guide, frontier, node, side, level, arc, count)
            if new_from >= 0:
                admit(space, guide, frontier, queues, count, side, new_from)
                count += 1
            if new_from != _BLOCKED:
                break
            blocked = True
            arc = (arc[FORWARD], arc[TURN] / 2, 0.0) if manner == PEEL else scaled(arc, 0.5)
    if blocked and level + 1 < LEVELS:
        _enqueue(space, frontier, queues, node, side, level + 1)
    return count
