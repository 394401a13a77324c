"""One trip after another through the navigator: placed in its frame, pre-empted, cancelled and ended."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from lsb_cbf_controller.geometry.mover import Mover
from lsb_cbf_controller.geometry.pose import REST, Goal, Pose, Tolerance, Twist, wrap
from lsb_cbf_controller.geometry.world import World
from lsb_cbf_controller.navigator import Navigator
from lsb_cbf_controller.nodes.plumbing.fault import Fault
from lsb_cbf_controller.nodes.plumbing.frames import FramedGoal, Placement
from lsb_cbf_controller.perception.clouds.cloud import Cloud
from lsb_cbf_controller.perception.scan import Scan
from lsb_cbf_controller.status import Cause, State, Step

TRANSFORM_PATIENCE = 2.0
"""Seconds that a goal waits for the transform from its frame."""
_DRIFT_PERIOD = 0.5
"""Seconds between two looks at whether the goal has drifted. Each move of it costs a plan."""


class Observation(NamedTuple):
    """What is known at one tick, in `frame`."""

    frame: str
    continuous_since: float
    """Changes when the odometry leaps: it was reset, or the robot was put down somewhere else."""
    world: World | None
    pose: Pose
    odometry: Pose
    """The pose in the odometry's frame."""
    twist: Twist
    scans: list[Scan | Cloud]
    movers: list[Mover] | None
    """A new report of the user's tracker, if there is one."""
    locate: Callable[[str], Placement]
    """Where another frame is in `frame`. Raises a Fault if that is not known."""
    drifts_in: Callable[[str], bool]
    """Whether a localiser keeps correcting where `frame` is in another."""


@dataclass(eq=False)
class Trip:
    """Goals to pass in order. `on_end` is called exactly once, with the outcome."""

    goals: list[FramedGoal]
    on_end: Callable[[Step], None] = lambda _outcome: None


class Pilot:
    """Gives the navigator its goals once the inputs allow, and sees that every trip gets an outcome."""

    def __init__(self, navigator: Navigator, world: World | None, tolerance: Tolerance) -> None:
        self.navigator, self._world, self._tolerance = navigator, world, tolerance
        self.trip: Trip | None = None
        self.trip_count = 0
        self._placed_in: str | None = None
        self._unplaceable_since: float | None = None
        self._verdict: Step | None = None
        """An outcome decided here. It is reported in place of the navigator's, once the robot is at rest."""
        self._waypoints_left = 0
        self._last_goal: Goal | None = None
        self._drift_due = 0.0
        self._scans_belong_to: tuple[str, float] | None = None
        self._closed = False

    def start(self, trip: Trip) -> None:
        if self._closed:
            trip.on_end(Step(state=State.REFUSED, cause=Cause.SHUTDOWN, reason="the controller is shutting down"))
            return
        self._end(Step(state=State.CANCELED, cause=Cause.PREEMPTED, reason="a new goal replaced this one"))
        self.trip, self.trip_count = trip, self.trip_count + 1
        self._placed_in = self._unplaceable_since = self._verdict = None

    def cancel(self, reason: str, cause: Cause = Cause.NONE, state: State = State.CANCELED) -> None:
        """Bring the robot to rest along its verified stop, and then end the trip."""
        if self.trip is not None and self._verdict is None:
            self._verdict = Step(state=state, cause=cause, reason=reason)
            self.navigator.cancel()

    def close(self) -> None:
        """Cancel, and take no more trips."""
        self._closed = True
        self.cancel("the controller is shutting down", Cause.SHUTDOWN)

    def drive(self, now: float, seen: Observation) -> Step:
        if (seen.frame, seen.continuous_since) != self._scans_belong_to:
            self.navigator.forget_scans()
            self._scans_belong_to = seen.frame, seen.continuous_since
        if seen.world is not None and seen.world is not self._world:
            self.navigator.set_world(seen.world)
            self._world = seen.world
        if self.trip is not None and self._verdict is None and self._placed_in != seen.frame:
            try:
                self._place(self.trip, seen)
            except Fault as missing:
                return self._await_transform(now, str(missing))
        elif self.trip is not None and self._verdict is None and now >= self._drift_due:
            self._drift_due = now + _DRIFT_PERIOD
            self._follow_drift(self.trip, seen)
        return self._reported(self.navigator.step(now, seen.pose, seen.twist, seen.scans, seen.odometry, seen.movers))

    def brake(self, now: float, reason: str) -> Step:
        try:
            step = self.navigator.brake(now, reason)
        except Exception as error:  # with no verified stop to follow, zero is all that is left
            state = State.WAITING if self.trip is not None and self._verdict is None else State.IDLE
            step = Step(state=state, reason=f"{reason}; braking failed too: {error!r}")
        if self.trip is not None and self._verdict is None and self._placed_in is None:
            # The navigator has not heard of this trip, so its state is about the one before.
            state = State.WAITING if step.command == REST else State.BRAKING
            return replace(step, state=state, cause=Cause.NONE, reason=reason)
        return self._reported(step)

    def _place(self, trip: Trip, seen: Observation) -> None:
        # A trip is placed again when a first map changes the frame, or `frame` has drifted in the goal's.
        ahead = trip.goals if self._placed_in is None else trip.goals[-max(self._waypoints_left, 1) :]
        placements = {frame: seen.locate(frame) for frame in {framed.frame for framed in ahead}}
        goals = [placements[frame].place(goal) for goal, frame in ahead]
        if self._placed_in not in (None, seen.frame) and goals[-1:] != [self._last_goal]:
            self.navigator.cancel()  # It would keep to its route meanwhile, and that is in the old frame.
        self.navigator.set_goal(goals, self._tolerance)
        followed = set(filter(seen.drifts_in, placements))
        trip.goals = [
            given if given.frame in followed else FramedGoal(goal, seen.frame)
            for given, goal in zip(ahead, goals, strict=True)
        ]
        self._placed_in, self._last_goal = seen.frame, goals[-1] if goals else None

    def _follow_drift(self, trip: Trip, seen: Observation) -> None:
        """Without a map the robot works in the odometry's frame, but a goal stays where its localiser has it."""
        if self._last_goal is None or trip.goals[-1].frame == seen.frame:
            return
        with suppress(Fault):  # While the localiser is silent, the goal stays where it was last put.
            was, goal = self._last_goal, seen.locate(trip.goals[-1].frame).place(trip.goals[-1].goal)
            turned = abs(wrap((goal.yaw or 0.0) - (was.yaw or 0.0)))
            if math.dist(goal.xy, was.xy) > self._tolerance.metres or turned > self._tolerance.radians:
                self._place(trip, seen)

    def _await_transform(self, now: float, missing: str) -> Step:
        reason = f"the goal cannot be placed: {missing}"
        if self._unplaceable_since is None:
            self._unplaceable_since = now
        if now - self._unplaceable_since > TRANSFORM_PATIENCE:
            self.cancel(reason, Cause.NO_TRANSFORM, State.REFUSED)
        return self.brake(now, reason)

    def _reported(self, step: Step) -> Step:
        self._waypoints_left = step.waypoints_left
        if (verdict := self._verdict) is not None:
            step = replace(step, reason=verdict.reason)
            if not step.state.active:
                step = replace(step, state=verdict.state, cause=verdict.cause)
        if not step.state.active:
            self._end(step)
        return step

    def _end(self, outcome: Step) -> None:
        trip, self.trip = self.trip, None
        if trip is not None:
            trip.on_end(outcome)
