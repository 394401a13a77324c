"""One trip after another through the navigator: placed in its frame, pre-empted, cancelled and ended."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from lsb_cbf_controller.geometry.pose import REST, OmniTwist, Tolerance
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.nodes.controller.observation import Observation
from lsb_cbf_controller.nodes.controller.orders import DRIFT_PERIOD, Order
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.status import Cause, State, Step

TRANSFORM_PATIENCE = 2.0
"""Seconds that a goal waits for the transform from its frame."""
CANCELED = "the goal was canceled"
_LET_GO = 1.0
"""Seconds without a twist after which whoever steered counts as having let go."""


@dataclass(eq=False)
class Trip:
    """`on_end` is called exactly once, with the outcome."""

    order: Order
    on_end: Callable[[Step], None] = lambda _outcome: None
    allowance: float = math.inf
    """Seconds after which it is given up."""
    seconds: float = 0.0
    """How long it has taken so far."""


class Pilot:
    """Gives the navigator its orders once the inputs allow, and sees that every trip gets an outcome."""

    def __init__(self, navigator: Navigator, world: World | None, tolerance: Tolerance) -> None:
        self.navigator, self._world, self.tolerance = navigator, world, tolerance
        self.trip: Trip | None = None
        self.trip_count = 0
        self._placed_in: str | None = None
        self._unplaceable_since: float | None = None
        self._verdict: Step | None = None
        """An outcome decided here. It is reported in place of the navigator's, once the robot is at rest."""
        self._now = self._started = self._drift_due = 0.0
        self._scans_belong_to: tuple[str, float] | None = None
        self._steered_at, self._is_overruled = -math.inf, False
        self._closed = False

    def start(self, trip: Trip) -> None:
        if self._closed:
            trip.on_end(Step(state=State.REFUSED, cause=Cause.SHUTDOWN, reason="the controller is shutting down"))
            return
        self._end(Step(state=State.CANCELED, cause=Cause.PREEMPTED, reason="a new goal replaced this one"))
        self.trip, self.trip_count, self._started = trip, self.trip_count + 1, self._now
        self._placed_in = self._unplaceable_since = self._verdict = None

    def cancel(self, reason: str, cause: Cause = Cause.NONE, state: State = State.CANCELED) -> None:
        """Bring the robot to rest along its verified stop, and then end the trip."""
        # A trip may go on after any other outcome, so a cancellation takes the place of one that is pending.
        is_news = self._verdict is None or (state is State.CANCELED and self._verdict.state is not State.CANCELED)
        if self.trip is not None and is_news:
            self._verdict = Step(state=state, cause=cause, reason=reason)
            self.navigator.cancel()

    def stop(self, reason: str) -> bool:
        """Cancel, and overrule whoever steers until they let go. Returns whether there was anything to stop."""
        self.cancel(reason)
        self._is_overruled = self._now - self._steered_at <= _LET_GO
        if self._is_overruled:
            self.navigator.steer(REST)
        return self.trip is not None or self._is_overruled

    def steer(self, twist: OmniTwist) -> None:
        """Somebody else's command. It counts while there is no trip."""
        if self._now - self._steered_at > _LET_GO:
            self._is_overruled = False
        self._steered_at = -math.inf if twist == REST else self._now
        if self.trip is None and not self._is_overruled:
            self.navigator.steer(twist)

    def close(self) -> None:
        """Cancel, and take no more trips."""
        self._closed = True
        self.cancel("the controller is shutting down", Cause.SHUTDOWN)

    def drive(self, now: float, seen: Observation) -> Step:
        self._keep_time(now)
        if (seen.frame, seen.continuous_since) != self._scans_belong_to:
            self.navigator.forget_scans()
            self._scans_belong_to = seen.frame, seen.continuous_since
        if seen.world is not None and seen.world is not self._world:
            self.navigator.set_world(seen.world)
            self._world = seen.world
        if self.trip is not None and self._verdict is None:
            try:
                self._place(self.trip.order, seen)
            except Fault as missing:
                return self._await_transform(now, str(missing))
        return self._reported(self.navigator.step(now, seen.pose, seen.twist, seen.scans, seen.odometry, seen.movers))

    def brake(self, now: float, reason: str) -> Step:
        self._keep_time(now)
        try:
            step = self.navigator.brake(now, reason)
        except Exception as error:  # with no verified stop to follow, zero is all that is left
            state = State.WAITING if self.trip is not None and self._verdict is None else State.IDLE
            step = Step(state=state, reason=f"{reason}; braking failed too: {error!r}")
        if self.trip is not None and self._verdict is None and self._placed_in is None:
            # The navigator has not heard of this trip, so its state is about the one before.
            state = State.BRAKING if any(step.command) else State.WAITING
            return replace(step, state=state, cause=Cause.NONE, reason=reason)
        return self._reported(step)

    def _keep_time(self, now: float) -> None:
        self._now = now
        if (trip := self.trip) is not None:
            trip.seconds = now - self._started
            if trip.seconds > trip.allowance:
                self.cancel(
                    f"it took longer than its allowance of {trip.allowance:g} s", Cause.NO_PROGRESS, State.STUCK
                )

    def _place(self, order: Order, seen: Observation) -> None:
        if self._placed_in != seen.frame:
            order.give(self.navigator, seen, self.tolerance)
            self._placed_in = seen.frame
        elif self._now >= self._drift_due:
            self._drift_due = self._now + DRIFT_PERIOD
            with suppress(Fault):  # While the localiser is silent, the order stays where it was last put.
                if order.has_drifted(seen, self.tolerance):
                    order.give(self.navigator, seen, self.tolerance)

    def _await_transform(self, now: float, missing: str) -> Step:
        reason = f"the goal cannot be placed: {missing}"
        if self._unplaceable_since is None:
            self._unplaceable_since = now
        if now - self._unplaceable_since > TRANSFORM_PATIENCE:
            self.cancel(reason, Cause.NO_TRANSFORM, State.REFUSED)
        return self.brake(now, reason)

    def _reported(self, step: Step) -> Step:
        if step.state is State.STEERING and self.trip is None:
            self._verdict = None
        if (verdict := self._verdict) is not None:
            step = replace(step, reason=verdict.reason)
            if not step.state.active:
                step = replace(step, state=verdict.state, cause=verdict.cause)
        elif self.trip is not None:
            self.trip.order.note(step)
        if self.trip is None or step.state.active:
            return step
        if self.trip.order.goes_on(step):
            self._placed_in = self._unplaceable_since = self._verdict = None
            return replace(step, state=State.PLANNING, cause=Cause.NONE)
        self._end(step)
        return step

    def _end(self, outcome: Step) -> None:
        trip, self.trip = self.trip, None
        if trip is not None:
            trip.on_end(outcome)
