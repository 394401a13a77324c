"""The search's memory: its nodes, and which cells of pose space each tree has reached at each level."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsb_cbf_controller.geometry.planar import into, wrapped
from lsb_cbf_controller.geometry.pose import YAW, Array, Triple, X, Y
from lsb_cbf_controller.jit import kernel

LEVELS = 5
"""Each level halves the cells and the moves of the one before."""
CELL = 0.3
"""Reaches, at level 0."""
HEADINGS = 20
_SIDEWAYS = 4
"""Fine cells are this much narrower than long. A shuffle back and forth gains little sideways, and in square cells
it would look like getting nowhere."""
_OFFSET = 0.4831
"""Keeps the poses that plain moves reach off the cells' edges, where rounding would decide."""

COST, PARENT, ARC, CLEARANCE, FLOOR, NEED, GUIDE = 3, 4, 5, *range(8, 12)
"""A node's columns, after its pose. The three from ARC on are the robot's own motion between it and its parent."""


class Frontier(NamedTuple):
    """Nodes, and an open-addressed table from cells to the node that holds each."""

    nodes: Array
    keys: NDArray[np.int64]
    holders: NDArray[np.int32]
    visits: NDArray[np.int32]
    origin: Triple
    """The start. Cells are laid out from it, so a shifted or rotated world is searched alike."""
    cell: float
    thrift: float
    """How much a fine node's cost so far counts in its place in the queue: 0 is wholly greedy."""


def empty_frontier(capacity: int, start: Triple, reach: float, thrift: float) -> Frontier:
    """Room for `capacity` nodes."""
    slots = 1 << (capacity * (LEVELS + 1)).bit_length()
    tables = np.zeros(slots, np.int64), np.zeros(slots, np.int32), np.zeros(slots, np.int32)
    return Frontier(np.empty((capacity, GUIDE + 1)), *tables, start, CELL * reach, thrift)


@kernel
def cell_units(frontier: Frontier, pose: Triple) -> Triple:
    """A pose measured in cells of level 0, which lie along its heading."""
    x, y, yaw = frontier.origin
    heading = wrapped(pose[YAW] - yaw) * HEADINGS / math.tau
    facing = yaw + math.floor(heading + _OFFSET) * math.tau / HEADINGS
    ahead, aside = into(pose[X] - x, pose[Y] - y, math.cos(facing), math.sin(facing))
    return ahead / frontier.cell, aside / frontier.cell, heading


@kernel
def slot_of(keys: NDArray[np.int64], units: Triple, side: int, level: int) -> tuple[int, int]:
    """Where a cell is, or would go, in the table; and its key, which is never 0."""
    scale, sideways = 1 << level, _SIDEWAYS << level if level else 1
    i, j = math.floor(units[X] * scale + _OFFSET), math.floor(units[Y] * sideways + _OFFSET)
    heading = math.floor(units[YAW] * scale + _OFFSET) % (HEADINGS * scale)
    key = (((i & 0x3FFFFF) << 22 | j & 0x3FFFFF) << 10 | heading) << 5 | level << 2 | side << 1 | 1
    slot = ((key ^ key >> 29) * 0x2545F4914F6CDD1D >> 32) & len(keys) - 1
    while keys[slot] and keys[slot] != key:
        slot = (slot + 1) & len(keys) - 1
    return slot, key


@kernel
def ancestor(nodes: Array, node: int, steps: int) -> int:
    """The node so many steps nearer its root, or the root."""
    while steps and nodes[node, PARENT] >= 0:
        node, steps = int(nodes[node, PARENT]), steps - 1
    return node


def lineage(nodes: Array, node: int) -> Array:
    """The rows from a node up to its root."""
    chain = [node]
    while nodes[chain[-1], PARENT] >= 0:
        chain.append(int(nodes[chain[-1], PARENT]))
    return nodes[chain]
