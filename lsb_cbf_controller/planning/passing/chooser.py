"""Tries many tactics each tick, and keeps to the last winner unless another is clearly better."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lsb_cbf_controller.geometry.pose import TICK, Array, Pair, Triple
from lsb_cbf_controller.jit import kernel
from lsb_cbf_controller.planning.passing.costs import mover_cost, time_cost, until_arrival, wall_cost
from lsb_cbf_controller.planning.passing.tactics import (
    NEXT_OFFSET,
    NEXT_PACE,
    OFFSET,
    PACE,
    SECONDS,
    STAGE,
    STAGES,
    TACTIC_COLUMNS,
    play,
)
from lsb_cbf_controller.planning.space import Space

_GO, _STAND = (1.0, 0.0, 0.0, 1.0, 0.0), (0.0, 0.0, 0.0, 0.0, 0.0)
_FRESH, _NEAR_THE_LAST = 70, 30
"""How many tactics a tick draws."""
_WIDEST = 5.0
"""Metres beside the route."""
_NUDGE = np.array([0.15, 0.2, 0.3, 0.15, 0.2])
_LOYALTY, _CHANGE = 0.02, 0.1
"""Seconds: that any other tactic has to gain over the last, and for each metre or whole pace that it differs by."""
_DRAWS = 40
"""Ticks after which the same tactics are drawn again."""


class Scene(NamedTuple):
    """All that a tactic is judged in."""

    space: Space
    floor: float
    movers: Array
    tact: float
    """The share of the usual room that movers are owed."""
    goal: Pair
    """Infinite for a robot that only waits."""
    guide: Array
    along: float
    """Metres of the guide that lie behind."""
    pose: Triple
    twist: Triple


class Choice(NamedTuple):
    """The best tactic."""

    twists: Array
    """At the end of each stage (STAGES, 3)."""
    cost: float
    is_hindered: bool
    """Whether movers stand against simply driving on."""


def _drawn() -> tuple[Array, Array]:
    """Tactics, and nudges to the last winner. They are seeded, so a run can be replayed."""
    rng, shape = np.random.default_rng(0), (_DRAWS, _FRESH)
    fresh = np.empty((*shape, TACTIC_COLUMNS))
    fresh[..., PACE] = rng.choice([1.0, 0.7, 0.4, 0.15, 0.0, -1.0], shape, p=[0.45, 0.15, 0.12, 0.08, 0.08, 0.12])
    fresh[..., OFFSET] = _WIDEST * rng.uniform(-1, 1, shape) * rng.random(shape)
    fresh[..., SECONDS] = rng.uniform(STAGE, STAGES * STAGE, shape)
    fresh[..., NEXT_PACE] = rng.choice([1.0, 0.5, 0.0], shape, p=[0.7, 0.15, 0.15])
    fresh[..., NEXT_OFFSET] = rng.choice([0.0, 1.0], shape) * _WIDEST * rng.uniform(-1, 1, shape) * rng.random(shape)
    return fresh, _NUDGE * rng.normal(size=(_DRAWS, _NEAR_THE_LAST, TACTIC_COLUMNS))


_FRESH_TACTICS, _NUDGES = _drawn()


class Chooser:
    """Remembers the last winner."""

    def __init__(self) -> None:
        self._tick = 0
        self.reset()

    def reset(self) -> None:
        """The robot is simply following its route."""
        self._last = np.array(_GO)

    def choose(self, scene: Scene) -> Choice:
        """One tick on."""
        self._tick, last = (self._tick + 1) % _DRAWS, self._last
        last[SECONDS] -= TICK
        if last[SECONDS] <= 0:
            last[:] = last[NEXT_PACE], last[NEXT_OFFSET], STAGES * STAGE / 2, last[NEXT_PACE], last[NEXT_OFFSET]
        tactics = np.vstack([last, _GO, _STAND, last + _NUDGES[self._tick], _FRESH_TACTICS[self._tick]])
        tactics[:, [PACE, NEXT_PACE]] = tactics[:, [PACE, NEXT_PACE]].clip(-1.0, 1.0)
        winner, twists, cost, is_hindered = _best(scene, tactics)
        self._last = tactics[winner].copy()
        return Choice(twists, cost, is_hindered)


@kernel
def _best(scene: Scene, tactics: Array) -> tuple[int, Array, float, bool]:
    """The first of the tactics (n, 5) is the last winner, and the second drives on."""
    space, floor, movers, tact, goal, guide, along, pose, twist = scene
    poses, twists, winning = np.empty((STAGES, 3)), np.empty((STAGES, 3)), np.zeros((STAGES, 3))
    winner, least, is_hindered = 0, math.inf, False
    for row in range(len(tactics)):
        play(space.limits, space.reach, guide, pose, along, twist, tactics[row], poses, twists)
        change = abs(tactics[row, PACE] - tactics[0, PACE]) + abs(tactics[row, OFFSET] - tactics[0, OFFSET])
        cost = time_cost(space, guide, along, poses) + (_LOYALTY + _CHANGE * change if row else 0.0)
        if cost < least or row == 1:
            enough = math.inf if row == 1 else least - cost
            crowding = mover_cost(space, movers, tact, pose, until_arrival(space, goal, poses), enough)
            cost, is_hindered = cost + crowding, crowding > 0 if row == 1 else is_hindered
            if row == 1 and not crowding:  # With nobody in the way, there is no side to be loyal to.
                cost -= 2 * _LOYALTY + _CHANGE * change
        if cost < least:
            cost += wall_cost(space, floor, pose, poses, least - cost)
        if cost < least:
            winner, least, twists, winning = row, cost, winning, twists
    return winner, winning, least, is_hindered
