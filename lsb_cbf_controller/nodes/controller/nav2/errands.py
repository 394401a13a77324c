"""Runs the goals of the actions that move the robot, one at a time, as trips."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from rclpy.action.server import ServerGoalHandle

from lsb_cbf_controller.nodes.controller.actions import end_goal
from lsb_cbf_controller.nodes.controller.nav2.desk import Desk
from lsb_cbf_controller.nodes.controller.nav2.interfaces import filled
from lsb_cbf_controller.nodes.controller.orders import Order
from lsb_cbf_controller.nodes.controller.pilot import CANCELED, Pilot, Trip
from lsb_cbf_controller.status import Cause, State, Step

_IGNORED = {
    "behavior_tree": "there are no behaviour trees here",
    "disable_collision_checks": "every command is checked",
}


class Progress(NamedTuple):
    step: Step
    pose: PoseStamped
    seconds: float
    """Since the goal came."""
    top_speed: float


class Errand(ABC):
    """One goal of one action: what it asks for, and how that action words progress and the outcome."""

    order: Order
    allowance = math.inf
    """Seconds."""
    objection = ""
    """Why the goal makes no sense. It is then refused, and the trip under way is left alone."""

    def __init__(self, action: Any) -> None:
        self.action = action

    @abstractmethod
    def feedback(self, progress: Progress) -> dict[str, Any]:
        """The fields, of which a distribution may lack some."""

    @abstractmethod
    def code(self, cause: Cause) -> int:
        """The error code of a failure."""

    def is_done(self, outcome: Step) -> bool:
        return outcome.state is State.REACHED

    def result(self, outcome: Step, seconds: float) -> dict[str, Any]:
        """The fields besides the error's."""
        return {}


class _Running(NamedTuple):
    trip: Trip
    errand: Errand
    handle: ServerGoalHandle


class Errands:
    def __init__(self, desk: Desk, pilot: Pilot) -> None:
        self._desk, self._pilot = desk, pilot
        self._running: _Running | None = None
        self._warned_of: set[str] = set()

    async def execute(self, read: Callable[[Any], Errand], handle: ServerGoalHandle) -> Any:
        """On the desk's thread, from a goal to its result."""
        self._warn(handle.request)
        errand, seconds = read(handle.request), 0.0
        if errand.objection:
            self._desk.log.warning(f"a goal is refused: {errand.objection}")
            outcome = Step(state=State.REFUSED, cause=Cause.INVALID_GOAL, reason=errand.objection)
        else:
            ended: Future[Step] = Future()
            trip = Trip(errand.order, ended.set_result, errand.allowance)
            await self._desk.ask(lambda: self._start(_Running(trip, errand, handle)))
            outcome, seconds = await self._desk.result(ended), trip.seconds
        has_failed = end_goal(handle, not errand.objection and errand.is_done(outcome))
        return filled(
            errand.action.Result,
            error_code=errand.code(outcome.cause) if has_failed else 0,
            error_msg=outcome.reason if has_failed else "",
            **errand.result(outcome, seconds),
        )

    def heed_cancel(self) -> None:
        """This and the rest are for the control thread."""
        if (running := self._current()) is not None and running.handle.is_cancel_requested:
            self._pilot.cancel(CANCELED)

    def give_feedback(self, step: Step, pose: Callable[[], PoseStamped]) -> None:
        if (running := self._current()) is not None:
            progress = Progress(step, pose(), running.trip.seconds, self._pilot.navigator.robot.max_speed)
            running.handle.publish_feedback(filled(running.errand.action.Feedback, **running.errand.feedback(progress)))

    def _start(self, running: _Running) -> None:
        self._running = running
        self._pilot.start(running.trip)

    def _current(self) -> _Running | None:
        if self._running is not None and self._running.trip is not self._pilot.trip:
            self._running = None
        return self._running

    def _warn(self, request: Any) -> None:
        for field, why in _IGNORED.items():
            if getattr(request, field, None) and field not in self._warned_of:
                self._warned_of.add(field)
                self._desk.log.warning(f"a goal's {field} is ignored: {why}")
