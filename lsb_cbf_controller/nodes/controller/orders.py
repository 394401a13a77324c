"""What a trip can ask of the navigator, and how each kind is placed in the frame that the controller works in."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

from lsb_cbf_controller.geometry.pose import XY, YAW, Array, Goal, Pose, Tolerance, wrap
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.nodes.controller.observation import Observation
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import FramedGoal, Placement
from lsb_cbf_controller.status import State, Step
from lsb_cbf_controller.trip.goals import MAX_GOALS

DRIFT_PERIOD = 0.5
"""Seconds between two looks at whether an order has drifted. Each move of it costs a plan."""


class Order(ABC):
    @abstractmethod
    def give(self, navigator: Navigator, seen: Observation, tolerance: Tolerance) -> None:
        """Tell the navigator what is left of it. Raises a Fault while it cannot be placed.

        It is given again when it has drifted, or a first map changes the frame.
        """

    @abstractmethod
    def note(self, step: Step) -> None:
        """A step of the navigator's work on it."""

    def has_drifted(self, seen: Observation, tolerance: Tolerance) -> bool:
        """Without a map the robot works in the odometry's frame, but a goal stays where its localiser has it."""
        return False

    def goes_on(self, outcome: Step) -> bool:
        """Whether there is more to be given, now that the navigator has come to this outcome."""
        return False


class GoalOrder(Order):
    """Goals to pass in order."""

    def __init__(self, goals: list[FramedGoal]) -> None:
        self._goals, self.left = goals, len(goals)
        self._last: FramedGoal | None = None
        """The last goal, as the navigator has it."""

    def give(self, navigator: Navigator, seen: Observation, tolerance: Tolerance) -> None:
        ahead = self._goals[len(self._goals) - self.left :]
        goals = seen.placed(ahead)
        if self._last is not None and self._last.frame != seen.frame and goals[-1] != self._last.goal:
            navigator.cancel()  # It would keep to its route meanwhile, and that is in the old frame.
        navigator.set_goal(goals, tolerance)
        followed = set(filter(seen.drifts_in, {given.frame for given in ahead}))
        self._goals = [
            given if given.frame in followed else FramedGoal(goal, seen.frame)
            for given, goal in zip(ahead, goals, strict=True)
        ]
        self._last = FramedGoal(goals[-1], seen.frame) if goals else None

    def note(self, step: Step) -> None:
        self.left = min(step.waypoints_left or self.left, self.left)

    def has_drifted(self, seen: Observation, tolerance: Tolerance) -> bool:
        if self._last is None or self._goals[-1].frame == seen.frame:
            return False
        return _are_apart(self._last.goal, seen.placed(self._goals[-1:])[0], tolerance)


class RoundOrder(Order):
    """Goals to stop at, from the `first` on, and then all of them `loops` times more. One may be missed."""

    def __init__(self, goals: list[FramedGoal], first: int, loops: int) -> None:
        self._goals, self.index, self._loops = goals, first, loops
        self._leg = GoalOrder(goals[first : first + 1])
        self.missed: list[tuple[int, Step]] = []
        """The first MAX_GOALS misses, each with its goal's index."""

    def give(self, navigator: Navigator, seen: Observation, tolerance: Tolerance) -> None:
        self._leg.give(navigator, seen, tolerance)

    def note(self, step: Step) -> None:
        self._leg.note(step)

    def has_drifted(self, seen: Observation, tolerance: Tolerance) -> bool:
        return self._leg.has_drifted(seen, tolerance)

    def goes_on(self, outcome: Step) -> bool:
        if outcome.state is State.CANCELED:
            return False
        if outcome.state is not State.REACHED and len(self.missed) < MAX_GOALS:
            self.missed.append((self.index, outcome))
        if self.index + 1 == len(self._goals):
            if not self._loops:
                return False
            self._loops -= 1
        self.index = (self.index + 1) % len(self._goals)
        self._leg = GoalOrder([self._goals[self.index]])
        return True


class PathOrder(Order):
    """Points (n, 2) or poses (n, 3) to keep to."""

    def __init__(self, points: Array, frame: str) -> None:
        self._points, self._frame, self._left = points, frame, len(points)
        self._placed: tuple[str, Placement] | None = None
        """The frame that the navigator has it in, and where the path's own was in that."""

    def give(self, navigator: Navigator, seen: Observation, tolerance: Tolerance) -> None:
        placement, ahead = seen.locate(self._frame), self._points[max(len(self._points) - self._left - 1, 0) :]
        if self._placed is not None and self._placed[0] != seen.frame:
            navigator.cancel()  # Its route is in the old frame.
        points = _placed(ahead, placement)
        navigator.follow(points, tolerance)
        self._points, self._frame = (ahead, self._frame) if seen.drifts_in(self._frame) else (points, seen.frame)
        self._placed = seen.frame, placement

    def note(self, step: Step) -> None:
        self._left = min(step.waypoints_left or self._left, len(self._points))

    def has_drifted(self, seen: Observation, tolerance: Tolerance) -> bool:
        """At the next point, which is what the robot keeps to now."""
        if self._placed is None or self._frame == seen.frame or not self._left:
            return False
        point = Goal(*self._points[-self._left].tolist())
        return _are_apart(self._placed[1].place(point), seen.locate(self._frame).place(point), tolerance)


class MoveOrder(Order):
    """A spin or a straight drive from where the robot is, by `amount` radians or metres."""

    def __init__(self, begin: Callable[[Navigator], None], amount: float) -> None:
        self._begin, self._amount, self._is_given = begin, amount, False
        self.done = 0.0

    def give(self, navigator: Navigator, seen: Observation, tolerance: Tolerance) -> None:
        if self._is_given:
            raise Fault(f"the frame became '{seen.frame}' in the middle of the move; send it again")
        self._begin(navigator)
        self._is_given = True

    def note(self, step: Step) -> None:
        if step.state.active and step.remaining:
            self.done = max(self._amount - float(step.remaining), 0.0)


def _are_apart(one: Goal, other: Goal, tolerance: Tolerance) -> bool:
    turned = abs(wrap((one.yaw or 0.0) - (other.yaw or 0.0)))
    return math.dist(one.xy, other.xy) > tolerance.metres or turned > tolerance.radians


def _placed(points: Array, placement: Placement) -> Array:
    if placement.pose == Pose() and not placement.mirrored:
        return points
    placed = points * (1.0, -1.0, -1.0)[: points.shape[1]] if placement.mirrored else points.copy()
    placed[:, XY] = placement.pose.transform(placed[:, XY])
    placed[:, YAW:] += placement.pose.yaw
    return placed
