"""One leg of a route: from a pose to any of a goal's arrival poses."""

from __future__ import annotations

import math

import numpy as np

from lsb_cbf_controller.clearance.body import VALUE, nearest
from lsb_cbf_controller.geometry.pose import XY, XY_YAW, Array, Pose
from lsb_cbf_controller.planning.ends import ARRIVAL_CLEARANCE, Floors, escape_clearance, usual_floors
from lsb_cbf_controller.planning.refusal import RefusalError, place
from lsb_cbf_controller.planning.search import frontier as node
from lsb_cbf_controller.planning.search.field import Lattice, bottleneck, flood, lattice_over
from lsb_cbf_controller.planning.search.guide import Guide
from lsb_cbf_controller.planning.search.hybrid_astar import Meeting, search
from lsb_cbf_controller.planning.search.joins import join
from lsb_cbf_controller.planning.space import Space
from lsb_cbf_controller.robot.facts import Robot
from lsb_cbf_controller.robot.joins import JOIN_ARCS
from lsb_cbf_controller.robot.limits import steers
from lsb_cbf_controller.robot.moves import handicap, with_lock
from lsb_cbf_controller.status import Cause

_BUDGET = 6e7
"""Units of work for all the legs of a route: about two seconds on a desktop core. Counting work, not time,
gives the same answer on every machine."""
_BUDGET_A_LEG = 1e6
"""What each further leg wins back, so that a long list of easy waypoints never runs out."""
_ATTEMPTS = ((6_000, 0.25, 0.88), (340_000, 0.0, 0.98))
"""Nodes, thrift, and the share of a car's lock. A small search that minds the cost finds the plain way through most
passages. A large, greedy one finds the ways that take much shuffling."""
_REFINEMENT = 10
_ARC = list(range(node.ARC, node.CLEARANCE))
_PLAIN = 1.1
"""A direct join that costs no more than this times its cost in open space needs no search."""


def _direct(space: Space, roots: Array, arcs: Array) -> Meeting:
    """The cheapest plain join from the start to an arrival pose, left in `arcs`."""
    best = Meeting(math.inf, 0, 0, 0.0, False)
    for number in range(1, len(roots)):
        cost = join(space, roots, 0, number, best.cost, arcs)
        if cost < best.cost:
            best = Meeting(cost, 0, number, 0.0, False)
    return best


class LegFinder:
    """Finds legs in one space, which share a grid and a budget."""

    def __init__(self, space: Space, robot: Robot, extent: tuple[float, float, float, float], floor: float) -> None:
        self._space, self._robot, self._budget = space, robot, _BUDGET
        core_x, core_y, self._core_radius = robot.footprint.core
        self._core = (core_x, core_y)
        need, ample = self._core_radius + floor, floor + space.reach + space.roomy / 2
        # Below 0.7 of the need, no step between open cells can jump a wall.
        self._grid = lattice_over(extent, need, ample, max(0.65 * need, ample / 12))
        self._fine_grid = lattice_over(extent, need, need * 1.01, self._grid.cell / _REFINEMENT)
        self._gaps = np.zeros(self._grid.columns * self._grid.rows)

    def find(self, start: Pose, floors: Floors, arrivals: Array, *, briefly: bool = False) -> Array:
        """Certified arcs (n, 4), each with its floor in the last column. Raises RefusalError when there are none.

        `briefly` leaves out the large search, so a refusal proves little.
        """
        space, arcs = self._space_for(_ATTEMPTS[0][-1]), np.zeros((JOIN_ARCS, 3))
        self._budget = min(self._budget + _BUDGET_A_LEG, _BUDGET)
        nodes = self._roots(start, floors, arrivals)
        in_the_open = _direct(space._replace(tree=space.tree[:0]), nodes, arcs.copy())
        # A direct join would keep a lowered floor all the way, while the search restores the margin when it can.
        is_lowered = floors.floor < usual_floors(self._robot).floor
        best = _direct(space, nodes[:1] if is_lowered else nodes, arcs)
        if best.cost > _PLAIN * in_the_open.cost:
            nodes, best = self._search(nodes, best, arcs, briefly=briefly)
        before, after = node.lineage(nodes, best.from_start)[::-1], node.lineage(nodes, best.from_goal)[:-1]
        return np.vstack(
            [
                np.column_stack([before[1:, _ARC], before[:-1, node.FLOOR]]),
                np.column_stack([arcs, np.full(JOIN_ARCS, before[-1, node.FLOOR])]),
                after[:, [*_ARC, node.FLOOR]],
            ]
        )

    def _space_for(self, lock: float) -> Space:
        return self._space._replace(limits=with_lock(self._space.limits, lock))

    def _roots(self, start: Pose, floors: Floors, arrivals: Array) -> Array:
        roots, usual = np.zeros((1 + len(arrivals), node.GUIDE + 1)), usual_floors(self._robot)
        cap = usual.floor + self._space.roomy
        roots[0, XY_YAW], roots[0, node.CLEARANCE] = (
            start,
            nearest(self._space.tree, self._space.body, (*start,), cap)[VALUE],
        )
        roots[1:, XY_YAW], roots[1:, node.CLEARANCE] = (
            arrivals[:, XY_YAW],
            np.minimum(arrivals[:, ARRIVAL_CLEARANCE], cap),
        )
        roots[0, [node.FLOOR, node.NEED]], roots[1:, [node.FLOOR, node.NEED]] = floors, usual
        roots[:, node.PARENT] = -1
        return roots

    def _flood_to_goal(self, grid: Lattice, gaps: Array, cores: Array) -> Array:
        costs, is_open = flood(self._space.tree, grid, gaps, cores[1:], cores[:1])
        if not is_open:
            raise RefusalError(Cause.NO_PASSAGE, self._why_shut(grid, cores[0], cores[1]))
        return costs

    def _guide(self, cores: Array) -> Guide:
        to_goal = self._flood_to_goal(self._grid, self._gaps, cores)
        to_start, _ = flood(self._space.tree, self._grid, self._gaps, cores[:1], cores[1:])
        floors, escaped = usual_floors(self._robot), escape_clearance(self._robot)
        return Guide(self._grid, np.array([to_goal, to_start]), self._core, *floors, escaped)

    def _search(self, roots: Array, known: Meeting, arcs: Array, *, briefly: bool) -> tuple[Array, Meeting]:
        cores = np.array([Pose(*pose).compose(Pose(*self._core)).xy for pose in roots[:, XY_YAW].tolist()])
        guide, (x, y, yaw) = self._guide(cores), roots[0, XY_YAW].tolist()
        for capacity, thrift, lock in _ATTEMPTS:
            frontier = node.empty_frontier(capacity, (x, y, yaw), self._space.reach, thrift)
            frontier.nodes[: len(roots)] = roots
            found = search(self._space_for(lock), guide, frontier, len(roots), known, self._budget, arcs)
            self._budget -= found.work
            if found.cost < math.inf:
                return frontier.nodes, found
            if briefly or (found.exhausted and not steers(self._space.limits)) or self._budget <= 0:
                break
        if not briefly and self._fine_grid.cell < self._grid.cell / 2:  # It shuts a door that is only just too narrow.
            self._flood_to_goal(self._fine_grid, np.zeros(self._fine_grid.columns * self._fine_grid.rows), cores)
        nearest_at, goal = frontier.nodes[found.from_start, XY], roots[1, XY]
        gap = f"it gets as far as {place(*nearest_at)}, {math.dist(nearest_at, goal):.2f} m from {place(*goal)}"
        if found.exhausted:
            why = f"no passage is wide enough for the robot to manoeuvre through{handicap(self._robot)}"
            raise RefusalError(Cause.NO_PASSAGE, f"{why}: {gap}")
        why = f"the search budget is spent{handicap(self._robot)}"
        raise RefusalError(Cause.SEARCH_BUDGET, f"{why}: {gap}; a waypoint may help")

    def _why_shut(self, grid: Lattice, start: Array, goal: Array) -> str:
        x, y, width = bottleneck(self._space.tree, grid, start, goal)
        if not width:
            return f"no passage leads to {place(*goal)}: the way is shut near {place(x, y)}"
        needed = 2 * (self._core_radius + usual_floors(self._robot).floor)
        return (
            f"no passage is wide enough: the widest way narrows to {width:.2f} m at {place(x, y)}, "
            f"and the robot needs at least {needed:.2f} m with its margin"
        )
